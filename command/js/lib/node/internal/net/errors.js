// Turns what the binding reports into Node's errors.

const { describeErrno, nodeError, systemError } = require('../../../shared/errors');

/** @typedef {import('native:tcp').ErrorStatus} ErrorStatus */

/** @type {(code: string, message: string) => Error} */
const codedError = (code, message) => nodeError(Error, code, message);

/** @param {ErrorStatus} status */
const codeOf = (status) => (typeof status === 'number' ? describeErrno(status)[0] : 'ERR_PHASELOOP_UNSUPPORTED');

/**
 * A status that is a string comes from the simulated network, and its message says what is missing.
 * @type {(status: ErrorStatus, syscall: string, detail?: string) => Error}
 */
function callError(status, syscall, detail) {
  if (typeof status === 'number') return systemError(status, syscall, detail);
  return Object.assign(new Error(status), { code: codeOf(status), syscall });
}

/** @type {(address: string, port?: number) => string} */
const place = (address, port) => (port ? `${address}:${port}` : address);

/** @type {(status: ErrorStatus, syscall: string, address: string, port?: number) => Error} */
const addressError = (status, syscall, address, port) =>
  Object.assign(callError(status, syscall, place(address, port)), { address }, port ? { port } : {});

/** @type {(status: ErrorStatus, address: string, port: number) => Error} */
function listenError(status, address, port) {
  if (typeof status !== 'number') return addressError(status, 'listen', address, port);
  const [code, meaning] = describeErrno(status);
  const error = new Error(`listen ${code}: ${meaning} ${place(address, port)}`);
  return Object.assign(error, { code, errno: status, syscall: 'listen', address }, port ? { port } : {});
}

/** @type {(code: string) => ErrorStatus} */
const statusOf = (code) =>
  require('native:errno').numbers().find((/** @type {number} */ n) => codeOf(n) === code) ?? code;

module.exports = { addressError, callError, codeOf, codedError, statusOf, listenError };
