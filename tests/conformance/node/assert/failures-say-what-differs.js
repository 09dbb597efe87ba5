// A failed assertion throws an AssertionError whose message shows the values.
const assert = require('node:assert');

const fails = () => { throw new TypeError('x'); };
const count = (length) => Array.from({ length }, (_, i) => i);
for (const check of [
  () => assert.ok(Number('1') === 2),
  () => assert.equal(1, 2),
  () => assert.strict.equal(1, '1', 'mine'),
  () => assert.strictEqual('hello world', 'hello there'),
  () => assert.strictEqual({}, {}),
  () => assert.notStrictEqual(1, 1),
  () => assert.deepStrictEqual({ a: 1, b: [2] }, { a: 1, b: [3, 4] }),
  () => assert.deepStrictEqual(count(12), count(13)),
  () => assert.throws(() => {}, TypeError),
  () => assert.throws(fails, RangeError),
  () => assert.throws(fails, { name: /Type/, message: 'y' }),
  () => assert.throws(fails, () => false),
  () => assert.throws(fails, 'x'),
  () => assert.doesNotThrow(fails),
  () => assert.match('a', /b/),
  () => assert.ifError(0),
]) {
  try { check(); } catch (error) {
    console.log(error.name, error.code, error.operator, error.generatedMessage, error.message);
  }
}

// == outcome (exit 0)
// AssertionError ERR_ASSERTION == true The expression evaluated to a falsy value:
// 
//   assert.ok(Number('1') === 2)
// 
// AssertionError ERR_ASSERTION == true 1 == 2
// AssertionError ERR_ASSERTION strictEqual false mine
// 
// 1 !== '1'
// 
// AssertionError ERR_ASSERTION strictEqual true Expected values to be strictly equal:
// + actual - expected
// 
// + 'hello world'
// - 'hello there'
//          ^
// 
// AssertionError ERR_ASSERTION strictEqual true Values have same structure but are not reference-equal:
// 
// {}
// 
// AssertionError ERR_ASSERTION notStrictEqual true Expected "actual" to be strictly unequal to: 1
// AssertionError ERR_ASSERTION deepStrictEqual true Expected values to be strictly deep-equal:
// + actual - expected
// 
//   {
//     a: 1,
//     b: [
// +     2
// -     3,
// -     4
//     ]
//   }
// 
// AssertionError ERR_ASSERTION deepStrictEqual true Expected values to be strictly deep-equal:
// + actual - expected
// ... Skipped lines
// 
//   [
//     0,
//     1,
//     2,
//     3,
// ...
//     11,
// -   12
//   ]
// 
// AssertionError ERR_ASSERTION throws false Missing expected exception (TypeError).
// AssertionError ERR_ASSERTION throws true The error is expected to be an instance of "RangeError". Received "TypeError"
// 
// Error message:
// 
// x
// AssertionError ERR_ASSERTION throws true Expected values to be strictly deep-equal:
// + actual - expected
// 
//   Comparison {
// +   message: 'x',
// -   message: 'y',
//     name: 'TypeError'
//   }
// 
// AssertionError ERR_ASSERTION throws true The validation function is expected to return "true". Received false
// 
// Caught error:
// 
// TypeError: x
// TypeError ERR_AMBIGUOUS_ARGUMENT undefined undefined The "error/message" argument is ambiguous. The error message "x" is identical to the message.
// AssertionError ERR_ASSERTION doesNotThrow false Got unwanted exception.
// Actual message: "x"
// AssertionError ERR_ASSERTION match true The input did not match the regular expression /b/. Input:
// 
// 'a'
// 
// AssertionError ERR_ASSERTION ifError false ifError got unwanted exception: 0
