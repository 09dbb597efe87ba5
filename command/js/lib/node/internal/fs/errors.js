// Errors for failed file calls, with Node's codes and wording.

const { abortedBy, describeErrno, nodeError } = require('../../../shared/errors');
const { unsupported } = require('../../../shared/unsupported');
const { decode } = require('./arguments');

/** @type {(failure: number | string, request: import('native:fs').Request) => Error} */
function requestError(failure, request) {
  if (typeof failure === 'string') {
    require('native:simulation').refuse(failure.replace(/ cannot be simulated$/, ''));
    return Object.assign(unsupported(failure), { message: failure });
  }
  const [code, meaning] = describeErrno(failure);
  if (code === 'ECANCELED' && request.signal) return abortedBy(/** @type {any} */ (request.signal));
  const syscall = request.syscall ?? request.call;
  const paths = request.hidesPath ? [] : [request.path, request.dest];
  const [path, dest] = paths.map((it) => (typeof it === 'object' ? decode(it, 'utf8') : it));
  const about = (path === undefined ? '' : ` '${path}'`) + (dest === undefined ? '' : ` -> '${dest}'`);
  const error = new Error(`${code}: ${meaning}, ${syscall}${about}`);
  Object.assign(error, { errno: failure, code, syscall });
  return Object.assign(error, path !== undefined && { path }, dest !== undefined && { dest });
}

/** @param {string} path */
function isDirectory(path) {
  const info = { code: 'EISDIR', message: 'is a directory', path, syscall: 'rm', errno: 21 };
  const error = nodeError(Error, 'ERR_FS_EISDIR', `Path is a directory: rm returned EISDIR (is a directory) ${path}`);
  Object.defineProperty(error, 'name', { value: 'SystemError', writable: true, configurable: true });
  return Object.assign(error, { info, errno: info.errno, syscall: 'rm', path });
}

module.exports = { requestError, isDirectory };
