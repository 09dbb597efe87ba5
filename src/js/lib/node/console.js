const { print } = require('../internal/output');

/** @type {(fd: 1 | 2) => (...values: unknown[]) => void} */
const printer = (fd) => (...values) => print(fd, `${values.map(String).join(' ')}\n`);

module.exports = { log: printer(1), error: printer(2) };
