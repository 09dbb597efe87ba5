// A serialised value is a primitive, or a tape: a flat array of primitives and buffers, which Rust
// can carry to another thread. On a tape a number is a tag, followed by what is listed here; any
// other primitive stands for itself. Properties are pairs of a key and a value, ended by null.

module.exports = Object.freeze({
  /** The number. */
  NUMBER: 0,
  /** The index of an object met before, counted in order of appearance. */
  SEEN: 1,
  /** Properties. */
  OBJECT: 2,
  /** The length, how many leading elements follow, those, and the remaining properties. */
  ARRAY: 3,
  /** A count, and that many keys and values. */
  MAP: 4,
  /** A count, and that many values. */
  SET: 5,
  /** The time. */
  DATE: 6,
  /** The source and the flags. */
  REGEXP: 7,
  /** The primitive. */
  BOXED: 8,
  /** A buffer that nothing else refers to. */
  BUFFER: 9,
  /** The class's name, the offset, the length, and the buffer as a value. */
  VIEW: 10,
  /** The class's name, the message, the stack, whether there is a cause, and then that as a value. */
  ERROR: 11,
  /** The message, the name and the stack. */
  DOM_EXCEPTION: 12,
  /** Its index among the transferred ports. */
  PORT: 13,
});
