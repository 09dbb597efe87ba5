// Tells a search when the script may use a descriptor after closing it. Any other file can have its number by then,
// so it matters in which order unrelated files are opened, and no run may be inferred from this one.

const { giveUpOutline } = require('native:fs');

/** @typedef {import('./forms').Steps} Steps */

const STANDARD_ERROR = 2;

/** @type {Map<number, { running: number }>} The script's open descriptors, each with how many calls are using it. */
const held = new Map();

/** @type {(steps: Steps) => Steps} */
function* opening(steps) {
  const file = yield* steps;
  held.set(file.fd ?? file, { running: 0 });
  return file;
}

/** @type {(steps: Steps, fd: number, isClose: boolean) => Steps} */
function* using(steps, fd, isClose) {
  const calls = held.get(fd);
  if (!calls || (isClose && calls.running > 0)) giveUpOutline();
  if (!calls) return yield* steps;
  if (isClose) held.delete(fd);
  calls.running++;
  try {
    return yield* steps;
  } finally {
    calls.running--;
  }
}

/** @type {(name: string, steps: Steps, file: unknown) => Steps} `file` is the call's first argument. */
function watch(name, steps, file) {
  if (name === 'open') return opening(steps);
  return typeof file === 'number' && file > STANDARD_ERROR ? using(steps, file, name === 'close') : steps;
}

module.exports = { watch };
