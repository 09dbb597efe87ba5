// ProgressEvent, and the targets that get it.

const { Event, EventTarget, defineEventHandler } = require('../../web/event-target');
const { defineInterface, missingArguments } = require('../../web/interface');

class ProgressEvent extends Event {
  #details;

  /**
   * @param {unknown} type
   * @param {any} [options]
   */
  constructor(type, options = undefined) {
    if (arguments.length === 0) throw missingArguments('type');
    super(type, options);
    const { lengthComputable, loaded = 0, total = 0 } = options ?? {};
    this.#details = { lengthComputable: Boolean(lengthComputable), loaded: Number(loaded), total: Number(total) };
  }

  get lengthComputable() { return this.#details.lengthComputable; }
  get loaded() { return this.#details.loaded; }
  get total() { return this.#details.total; }
}

class XMLHttpRequestEventTarget extends EventTarget {}
class XMLHttpRequestUpload extends XMLHttpRequestEventTarget {}

for (const type of ['loadstart', 'progress', 'abort', 'error', 'load', 'timeout', 'loadend']) {
  defineEventHandler(XMLHttpRequestEventTarget.prototype, type);
}
defineInterface(ProgressEvent, 'type loaded total');
defineInterface(XMLHttpRequestUpload);

/** @type {(type: string, loaded?: number, total?: number) => ProgressEvent} */
const progress = (type, loaded = 0, total = loaded) =>
  new ProgressEvent(type, { lengthComputable: total > 0, loaded, total });

module.exports = { ProgressEvent, XMLHttpRequestEventTarget, XMLHttpRequestUpload, progress };
