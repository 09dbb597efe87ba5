// node:constants, which is deprecated, but which packages still load.

const { errno, signals, priority, dlopen } = /** @type {any} */ (require('./os')).constants;

module.exports = Object.freeze({ ...dlopen, ...errno, ...priority, ...signals, ...require('./internal/fs/constants') });
