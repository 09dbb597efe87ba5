// Turns what the binding reports into Node's errors.

const { describeErrno, nodeError, systemError } = require('../../../shared/errors');

/** @typedef {import('native:tcp').Fault} Fault */

/** @type {(code: string, message: string) => Error} */
const coded = (code, message) => nodeError(Error, code, message);

/** @param {Fault} fault */
const codeOf = (fault) => (typeof fault === 'number' ? describeErrno(fault)[0] : 'ERR_PHASELOOP_UNSUPPORTED');

/**
 * A fault with no number comes from the simulated network, and its message says what is missing.
 * @type {(fault: Fault, syscall: string, detail?: string) => Error}
 */
function callError(fault, syscall, detail) {
  if (typeof fault === 'number') return systemError(fault, syscall, detail);
  return Object.assign(new Error(fault), { code: codeOf(fault), syscall });
}

/** @type {(address: string, port?: number) => string} */
const place = (address, port) => (port ? `${address}:${port}` : address);

/** @type {(fault: Fault, syscall: string, address: string, port?: number) => Error} */
const addressError = (fault, syscall, address, port) =>
  Object.assign(callError(fault, syscall, place(address, port)), { address }, port ? { port } : {});

/** @type {(fault: Fault, address: string, port: number) => Error} */
function listenError(fault, address, port) {
  if (typeof fault !== 'number') return addressError(fault, 'listen', address, port);
  const [code, meaning] = describeErrno(fault);
  const error = new Error(`listen ${code}: ${meaning} ${place(address, port)}`);
  return Object.assign(error, { code, errno: fault, syscall: 'listen', address }, port ? { port } : {});
}

/** @type {(code: string) => Fault} */
const faultOf = (code) =>
  require('native:errno').numbers().find((/** @type {number} */ n) => codeOf(n) === code) ?? code;

module.exports = { addressError, callError, codeOf, coded, faultOf, listenError };
