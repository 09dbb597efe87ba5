// MessagePort and MessageChannel. When a message or a close arrives is up to the loop.

const native = require('native:ports');
const { deserialize } = require('../../../web/clone/deserialize');
const { isObject, ports: links } = require('../../../web/clone/marks');
const { serialize } = require('../../../web/clone/serialize');
const { Event, defineEventHandler } = require('../../../web/event-target');
const { NodeEventTarget, createEvent, listenerAdded, listenerRemoved } = require('../events/node-event-target');

/** @typedef {import('native:ports').End} End */

/** @type {(code: string, message: string) => Error} */
const typeError = (code, message) => Object.assign(new TypeError(message), { code });

/** @param {string} name */
const notIterable = (name) => typeError('ERR_INVALID_ARG_TYPE', `Optional ${name} argument must be an iterable`);

/** A handle that no port has, so that the binding ignores it. */
const CLOSED = 2 ** 31 - 1;

/** @param {any} value */
const isIterable = (value) => isObject(value) && typeof (/** @type {any} */ (value)[Symbol.iterator]) === 'function';

/** @param {any} value Returns undefined if it breaks the iteration protocol. */
function readIterable(value) {
  if (Array.isArray(value)) return [...value];
  if (!isIterable(value)) return undefined;
  const iterator = value[Symbol.iterator]();
  if (typeof iterator?.next !== 'function') return undefined;
  const items = [];
  for (let step = iterator.next(); isObject(step); step = iterator.next()) {
    const result = /** @type {IteratorResult<unknown>} */ (step);
    if (result.done) return items;
    items.push(result.value);
  }
  return undefined;
}

/** @param {any} argument A list, or options that hold one. */
function transferListOf(argument) {
  if (argument === undefined || argument === null) return undefined;
  if (!isObject(argument)) throw notIterable('transferList');
  const direct = readIterable(argument);
  if (direct) return direct;
  const { transfer } = /** @type {any} */ (argument);
  const list = transfer === undefined ? [] : readIterable(transfer);
  if (!list) throw notIterable('options.transfer');
  return list;
}

/** @type {(port: any) => number} */
let handleOf;
/** @type {(port: Port, data: unknown, ends: End[] | undefined) => void} */
let deliver;

class MessagePortCloseEvent extends Event {}

/** Scripts know it as MessagePort, whose constructor they cannot use. */
class Port extends NodeEventTarget {
  #handle;
  /** @type {Port[] | undefined} The ports that came with the message being delivered. */
  #arrivedPorts;

  /** @param {End} end */
  constructor(end) {
    super();
    this.#handle = native.open(end, this, deliver, Port.#closed);
    links.set(this, {
      isOpen: () => native.isOpen(this.#handle),
      move: () => new Port(native.detach(this.#handle)),
    });
  }

  static {
    handleOf = (port) => {
      if (!isObject(port) || !(#handle in port)) throw new TypeError('Illegal invocation');
      return port.#handle;
    };
    deliver = (port, data, ends) => {
      const ports = ends && openPorts(ends);
      let value;
      try {
        value = deserialize(data, ports);
      } catch (error) {
        return void port.emit('messageerror', error);
      }
      port.#arrivedPorts = ports;
      port.emit('message', value);
      port.#arrivedPorts = undefined;
    };
  }

  /** @param {Port} port */
  static #closed(port) {
    port.#handle = CLOSED;
    port.dispatchEvent(new MessagePortCloseEvent('close'));
  }

  /**
   * @param {unknown} value
   * @param {unknown} [transfer]
   */
  postMessage(value, transfer = undefined) {
    const handle = handleOf(this);
    if (arguments.length === 0) throw typeError('ERR_MISSING_ARGS', 'Not enough arguments to MessagePort.postMessage');
    const list = transferListOf(transfer);
    const isOpen = native.isOpen(handle);
    const { data, ports } = serialize(value, list, this);
    const hasPeer = native.hasPeer(handle);
    if (native.post(handle, data, ports?.map(handleOf)) && isOpen) {
      const warning = 'The target port was posted to itself, and the communication channel was lost';
      require('../../process').emitWarning(warning);
    }
    return isOpen ? hasPeer : undefined;
  }

  start() {
    native.start(handleOf(this));
  }

  /** @param {unknown} [callback] */
  close(callback) {
    const handle = handleOf(this);
    if (typeof callback === 'function') this.once('close', callback);
    native.close(handle);
  }

  ref() {
    native.setRef(handleOf(this), true);
  }

  unref() {
    native.setRef(handleOf(this), false);
  }

  hasRef() {
    return native.hasRef(handleOf(this));
  }

  /** @type {(type: string, count: number) => void} */
  [listenerAdded](type, count) {
    if (type === 'message' && count === 1) setListening(this, true);
  }

  /** @type {(type: string, count: number) => void} */
  [listenerRemoved](type, count) {
    if (type === 'message' && count === 0) setListening(this, false);
  }

  /** @type {(type: string, value: unknown) => object} */
  [createEvent](type, value) {
    if (type !== 'message' && type !== 'messageerror') return super[createEvent](type, value);
    return require('../../../web/message-event').createMessageEvent(type, value, this.#arrivedPorts);
  }

  /** @type {(depth: number, options: object, inspect: Function) => string} */
  [Symbol.for('nodejs.util.inspect.custom')](depth, options, inspect) {
    if (depth < 0 || !(#handle in this)) return '[MessagePort]';
    const state = this.#handle === CLOSED ? { active: false } : { active: true, refed: this.hasRef() };
    return `MessagePort ${inspect(state, options)}`;
  }
}

function MessagePort() {
  throw typeError('ERR_CONSTRUCT_CALL_INVALID', 'Constructor cannot be called');
}
MessagePort.prototype = Port.prototype;
Object.setPrototypeOf(MessagePort, NodeEventTarget);
Object.defineProperty(Port.prototype, 'constructor', { value: MessagePort });
Object.defineProperty(Port.prototype, Symbol.toStringTag, { value: 'MessagePort', configurable: true });
for (const name of ['postMessage', 'start', 'close', 'ref', 'unref', 'hasRef']) {
  Object.defineProperty(Port.prototype, name, { enumerable: true });
}
defineEventHandler(Port.prototype, 'message');
defineEventHandler(Port.prototype, 'messageerror');

/** @this {{ port1: Port, port2: Port }} */
function MessageChannel() {
  if (!new.target) throw typeError('ERR_CONSTRUCT_CALL_REQUIRED', 'Cannot call constructor without `new`');
  [this.port1, this.port2] = openPorts(native.pair());
}

/** @type {(ends: End[] | undefined) => Port[]} */
function openPorts(ends = []) {
  return ends.map((end) => new Port(end));
}

/**
 * A port is started and referenced for as long as someone listens.
 * @type {(port: Port, isListening: boolean) => void}
 */
function setListening(port, isListening) {
  native.setRef(handleOf(port), isListening);
  (isListening ? native.start : native.stop)(handleOf(port));
}

/**
 * Delivers all that is queued, with no checkpoints in between.
 * @param {Port} port
 */
function flush(port) {
  for (let arrival; (arrival = native.receive(handleOf(port)));) deliver(port, ...arrival);
}

/** @type {WeakMap<object, Port>} The port behind each BroadcastChannel. */
const hiddenPorts = new WeakMap();

/** @param {any} source */
function receiveMessageOnPort(source) {
  const port = hiddenPorts.get(source) ?? source;
  if (!links.has(port)) throw typeError('ERR_INVALID_ARG_TYPE', 'The "port" argument must be a MessagePort instance');
  const arrival = native.receive(handleOf(port));
  return arrival && { message: deserialize(arrival[0], openPorts(arrival[1])) };
}

module.exports = {
  MessageChannel, MessagePort, flush, handleOf, hiddenPorts, openPorts, receiveMessageOnPort, setListening,
};
