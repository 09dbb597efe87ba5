// Gives each test a sequence of random numbers of its own, so that it draws the same whichever other tests run.
'use strict';

const tests = require('./tests.cjs');

/** The runner draws numbers too, so one report is not enough to tell whether the test does. */
const REPORTS_PER_TEST = 8;

/**
 * Outside any test file V8's own sequence goes on, which the preloaded library has seeded.
 * @param {Math} math Of the realm that tests run in.
 */
function seed(math) {
  const { native, settings } = tests.connection();
  // A plain run has no seed.
  if (settings.seed === undefined) return;
  const original = math.random;
  const mostReports = settings.reportsDraws ? REPORTS_PER_TEST : 0;
  /** @type {Map<number, { count: number, low: number, high: number }>} */
  const sequences = new Map();

  const draw = () => {
    const id = tests.current()?.id ?? 0;
    let sequence = sequences.get(id);
    if (!sequence) {
      const [low, high] = ['low', 'high'].map((half) => tests.hash(`${half} ${settings.seed} ${id}`) | 0);
      sequences.set(id, (sequence = { count: 0, low, high }));
    }
    if (++sequence.count <= mostReports) native.draw();
    if (id === 0) return original();
    // Replay tokens depend on this sequence: never change it.
    const { count, low, high } = sequence;
    const upper = tests.mix(low ^ tests.mix(high + count)) >>> 0;
    const lower = tests.mix(high ^ tests.mix(low + count)) >>> 11;
    return (upper * 2 ** 21 + lower) / 2 ** 53;
  };
  // A bound function shows as native code, as the original does.
  math.random = Object.defineProperty(draw.bind(undefined), 'name', { value: 'random' });
}

module.exports = { seed };
