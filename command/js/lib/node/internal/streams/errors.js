// The errors that streams raise.

const errors = () => require('../../../shared/errors');

/** @type {(code: string, message: string, Class?: ErrorConstructor | TypeErrorConstructor) => Error} */
const codedError = (code, message, Class = Error) => errors().nodeError(Class, code, message);

/** @typedef {(name: string) => Error} Named */

module.exports = {
  codedError,
  calledTwice: () => codedError('ERR_MULTIPLE_CALLBACK', 'Callback called multiple times'),
  nullChunk: () => codedError('ERR_STREAM_NULL_VALUES', 'May not write null values to stream', TypeError),
  prematureClose: () => codedError('ERR_STREAM_PREMATURE_CLOSE', 'Premature close'),
  alreadyFinished: () => codedError('ERR_STREAM_ALREADY_FINISHED', 'Cannot call end after a stream was finished'),
  pushAfterEnd: () => codedError('ERR_STREAM_PUSH_AFTER_EOF', 'stream.push() after EOF'),
  unshiftAfterEnd: () => codedError('ERR_STREAM_UNSHIFT_AFTER_END_EVENT', 'stream.unshift() after end event'),
  writeAfterEnd: () => codedError('ERR_STREAM_WRITE_AFTER_END', 'write after end'),
  /** @type {Named} */
  destroyed: (method) => codedError('ERR_STREAM_DESTROYED', `Cannot call ${method} after a stream was destroyed`),
  /** @type {Named} */
  notImplemented: (method) => codedError('ERR_METHOD_NOT_IMPLEMENTED', `The ${method} method is not implemented`),
  /** @type {Named} */
  unknownEncoding: (name) => codedError('ERR_UNKNOWN_ENCODING', `Unknown encoding: ${name}`, TypeError),
  /** @param {unknown} chunk */
  badChunk: (chunk) => errors().invalidArgType('chunk', ['string', 'Buffer', 'TypedArray', 'DataView'], chunk),
  /** @param {unknown} [cause] */
  aborted: (cause) => new (errors().AbortError)(undefined, cause === undefined ? undefined : { cause }),
  /**
   * One error that stands for both, if there are two.
   * @type {(later: any, first: any) => any}
   */
  combine(later, first) {
    if (!later || !first || later === first) return later || first;
    if (!Array.isArray(first.errors)) {
      return Object.assign(new AggregateError([first, later], first.message), { code: first.code });
    }
    first.errors.push(later);
    return first;
  },
};
