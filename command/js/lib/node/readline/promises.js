// node:readline/promises.

const { declareMissing } = require('../../shared/unsupported');
const { Interface: Base, promiseAnswer } = require('../internal/readline/interface');

class Interface extends Base {
  /**
   * @param {string} query
   * @param {{ signal?: unknown }} [options]
   */
  question(query, options) {
    return promiseAnswer(this, query, options);
  }
}

/** @param {unknown[]} args */
const createInterface = (...args) => Reflect.construct(Interface, args);

module.exports = { Interface, createInterface };
declareMissing(module.exports, 'readline.promises', 'Readline');
