// BroadcastChannel: a port that receives from every other channel of the same name, on any thread.

const native = require('native:ports');
const { serialize } = require('../../../web/clone/serialize');
const { EventTarget, defineEventHandler } = require('../../../web/event-target');
const { oneLevelLess } = require('../../../web/interface');
const { invalidThis, isObject, missingArguments } = require('../../../web/interface');
const { createMessageEvent } = require('../../../web/message-event');
const { hiddenPorts, openPorts } = require('./port');

const { DOMException } = /** @type {any} */ (globalThis);

class BroadcastChannel extends EventTarget {
  #name;
  #member;
  /** @type {any} Undefined once closed. */
  #port;

  /** @param {unknown} name */
  constructor(name) {
    if (arguments.length === 0) throw missingArguments('name');
    super();
    this.#name = `${name}`;
    const [member, end] = native.join(this.#name.toWellFormed());
    this.#member = member;
    [this.#port] = openPorts([end]);
    hiddenPorts.set(this, this.#port);
    for (const type of ['message', 'messageerror']) {
      this.#port.on(type, (/** @type {unknown} */ data) => this.dispatchEvent(createMessageEvent(type, data)));
    }
  }

  /** @type {(value: unknown) => BroadcastChannel} */
  static #check(value) {
    if (!isObject(value) || !(#name in value)) throw invalidThis('BroadcastChannel');
    return value;
  }

  get name() {
    return BroadcastChannel.#check(this).#name;
  }

  /** @param {unknown} message */
  postMessage(message) {
    BroadcastChannel.#check(this);
    if (arguments.length === 0) throw missingArguments('message');
    if (!this.#port) throw new DOMException('BroadcastChannel is closed.', 'InvalidStateError');
    native.broadcast(this.#name.toWellFormed(), this.#member, serialize(message).data);
  }

  close() {
    if (!BroadcastChannel.#check(this).#port) return;
    this.#port.removeAllListeners().close();
    this.#port = undefined;
    hiddenPorts.delete(this);
    native.leave(this.#name.toWellFormed(), this.#member);
  }

  ref() {
    BroadcastChannel.#check(this).#port?.ref();
    return this;
  }

  unref() {
    BroadcastChannel.#check(this).#port?.unref();
    return this;
  }

  /** @type {(depth: number, options: object, inspect: Function) => string} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    const state = { name: this.name, active: this.#port !== undefined };
    return depth < 0 ? 'BroadcastChannel' : `BroadcastChannel ${inspect(state, oneLevelLess(options))}`;
  }
}

defineEventHandler(BroadcastChannel.prototype, 'message');
defineEventHandler(BroadcastChannel.prototype, 'messageerror');

module.exports = { BroadcastChannel };
