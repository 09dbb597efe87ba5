// MessageChannel and MessagePort. The loop decides when a message becomes a task.

const native = require('native:messaging');
const { deserialize } = require('../../web/clone/deserialize');
const marks = require('../../web/clone/marks');
const { serialize } = require('../../web/clone/serialize');
const { EventTarget, defineEventHandler } = require('../../web/event-target');
const { defineInterface } = require('../../web/interface');
const { createMessageEvent } = require('../../web/message-event');
const { fire } = require('../dispatch');
const { requireMessage, transferListOf } = require('./arguments');

const FROM_HOST = Symbol('from the host');

/** @type {(port: any) => number} Detaches a port, and returns its handle. */
let detach;

class MessagePort extends EventTarget {
  #handle;
  #isDetached = false;

  /**
   * @param {symbol} key
   * @param {number} handle
   */
  constructor(key, handle) {
    if (key !== FROM_HOST) throw new TypeError("Failed to construct 'MessagePort': Illegal constructor");
    super();
    this.#handle = handle;
    marks.ports.set(this, { isOpen: () => !this.#isDetached, move: () => portOf(native.move(detach(this))) });
  }

  static {
    detach = (port) => {
      port.#isDetached = true;
      return port.#handle;
    };
  }

  /** @type {(message: unknown, options?: unknown) => void} */
  postMessage(message, options = undefined) {
    requireMessage('MessagePort', arguments.length);
    send(this.#handle, message, transferListOf('MessagePort', options), this);
  }

  start() {
    native.start(this.#handle, (data, handles) => receive(this, data, handles));
  }

  close() {
    native.close(this.#handle);
  }
}

defineEventHandler(MessagePort.prototype, 'message');
defineEventHandler(MessagePort.prototype, 'messageerror');
const { start } = MessagePort.prototype;
const { set: setHandler } = /** @type {any} */ (Object.getOwnPropertyDescriptor(MessagePort.prototype, 'onmessage'));
// Unlike adding a listener, this starts the port.
Object.defineProperty(MessagePort.prototype, 'onmessage', {
  set(handler) {
    setHandler.call(this, handler);
    start.call(this);
  },
});
defineInterface(MessagePort);

/** @param {number} handle */
const portOf = (handle) => new MessagePort(FROM_HOST, handle);

class MessageChannel {
  #ports = native.pair().map(portOf);

  constructor() {
    marks.uncloneable.add(this);
  }

  get port1() {
    return this.#ports[0];
  }

  get port2() {
    return this.#ports[1];
  }
}
defineInterface(MessageChannel, 'port1 port2');

/** @type {(handle: number, message: unknown, transferList: object[] | undefined, source?: object) => void} */
function send(handle, message, transferList, source) {
  const { data, ports } = serialize(message, transferList, source);
  native.post(handle, data, ports?.map(detach));
}

/** @type {(target: object, data: unknown, handles: number[]) => void} */
function receive(target, data, handles) {
  const ports = handles.map(portOf);
  fire(target, createMessageEvent('message', deserialize(data, ports), ports));
}

module.exports = { MessageChannel, MessagePort, receive, send };
