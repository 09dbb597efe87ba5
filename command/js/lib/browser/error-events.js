// ErrorEvent and PromiseRejectionEvent.

const { Event } = require('../web/event');
const { defineInterface, missingArguments } = require('../web/interface');

class ErrorEvent extends Event {
  #details;

  /**
   * @param {unknown} type
   * @param {any} [options]
   */
  constructor(type, options = undefined) {
    if (arguments.length === 0) throw missingArguments('type');
    super(type, options);
    const { colno, error, filename = '', lineno, message = '' } = options ?? {};
    this.#details = { message: `${message}`, filename: `${filename}`, lineno: lineno >>> 0, colno: colno >>> 0, error };
  }

  get message() { return this.#details.message; }
  get filename() { return this.#details.filename; }
  get lineno() { return this.#details.lineno; }
  get colno() { return this.#details.colno; }
  get error() { return this.#details.error; }
}

class PromiseRejectionEvent extends Event {
  #promise;
  #reason;

  /**
   * @param {unknown} type
   * @param {any} options
   */
  constructor(type, options) {
    if (options?.promise === undefined) throw missingArguments('type', 'options.promise');
    super(type, options);
    this.#promise = options.promise;
    this.#reason = options.reason;
  }

  get promise() { return this.#promise; }
  get reason() { return this.#reason; }
}

defineInterface(ErrorEvent, 'type message filename lineno colno');
defineInterface(PromiseRejectionEvent, 'type reason');

module.exports = { ErrorEvent, PromiseRejectionEvent };
