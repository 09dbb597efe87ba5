// Tests of a stream's kind and state. They also work on streams that packages implement themselves.

/** @typedef {(stream: any) => boolean} Test */

/** @type {(value: any, ...methods: string[]) => boolean} */
const has = (value, ...methods) => methods.every((name) => typeof value?.[name] === 'function');

/** @type {Test} */
const isStream = (value) => Boolean(value?._readableState || value?._writableState)
  || has(value, 'on', 'write') || has(value, 'on', 'pipe');

/** @type {Test} */
const hasReadableSide = (value) => has(value, 'on', 'pipe') && value._readableState?.readable !== false
  && (!value._writableState || Boolean(value._readableState));

/** @type {Test} */
const hasWritableSide = (value) => has(value, 'on', 'write')
  && (!value._readableState || value._writableState?.writable !== false);

/** @type {(stream: any) => boolean | null} */
const isDestroyed = (stream) =>
  (isStream(stream) ? Boolean(stream.destroyed || (stream._writableState ?? stream._readableState)?.destroyed) : null);

/** @type {(stream: any, orAboutTo?: boolean) => boolean} */
function hasEnded(stream, orAboutTo = false) {
  const state = stream._readableState;
  if (!state || state.errored || !hasReadableSide(stream)) return false;
  return Boolean(state.endEmitted || (orAboutTo && state.ended && state.length === 0));
}

/** @type {(stream: any, orAboutTo?: boolean) => boolean} */
function hasFinished(stream, orAboutTo = false) {
  if (!hasWritableSide(stream)) return false;
  const state = stream._writableState;
  return stream.writableFinished === true || Boolean(orAboutTo && state?.ended && !state.errored && state.length === 0);
}

/** @type {(stream: any) => boolean | null} */
const isReadable = (stream) => (typeof stream?.readable !== 'boolean' ? null
  : !isDestroyed(stream) && hasReadableSide(stream) && stream.readable && !hasEnded(stream));

/** @type {(stream: any) => boolean | null} */
const isWritable = (stream) => (typeof stream?.writable !== 'boolean' ? null
  : !isDestroyed(stream) && hasWritableSide(stream) && stream.writable && !stream.writableEnded);

/** @type {Test} */
const isErrored = (stream) => Boolean(stream?._readableState?.errored || stream?._writableState?.errored);

/** @type {Test} */
const isDisturbed = (stream) => Boolean(stream?.readableDidRead || stream?.readableAborted);

module.exports = {
  hasEnded, hasFinished, hasReadableSide, hasWritableSide, isDestroyed, isDisturbed, isErrored, isReadable,
  isStream, isWritable,
};
