// MessageEvent.

const { isObject, ports: knownPorts, uncloneable } = require('./clone/marks');
const { Event } = require('./event-target');
const { defineInterface } = require('./interface');

/** @param {unknown} value */
const show = (value) => (isObject(value) ? require('../shared/inspect').inspect(value) : String(value));

/** @type {(value: any, name: string) => object} */
function toPort(value, name) {
  if (knownPorts.has(value)) return value;
  const expected = `Expected eventInitDict.${name} ("${show(value)}") to be an instance of MessagePort.`;
  throw new TypeError(`MessageEvent constructor: ${expected}`);
}

/** @param {any} ports */
function toPorts(ports) {
  if (!isObject(ports) || !(Symbol.iterator in ports)) {
    throw new TypeError(`MessageEvent constructor: eventInitDict.ports (${show(ports)}) is not iterable.`);
  }
  return Array.from(/** @type {Iterable<unknown>} */ (ports), (port, index) => toPort(port, `ports[${index}]`));
}

/**
 * Creates an event for a host, skipping the constructor's checks.
 * @type {(type: string, data: unknown, ports?: object[], source?: object | null, origin?: string) => MessageEvent}
 */
let createMessageEvent;

class MessageEvent extends Event {
  /** @type {unknown} */
  #data = null;
  #origin = '';
  #lastEventId = '';
  /** @type {object | null} */
  #source = null;
  /** @type {object[] | undefined} */
  #ports;

  /**
   * @param {string} type
   * @param {any} [init]
   */
  constructor(type, init = undefined) {
    if (arguments.length === 0) throw new TypeError('MessageEvent constructor: 1 argument required, but 0 found.');
    super(type, init ?? undefined);
    uncloneable.add(this);
    if (init !== undefined && init !== null) this.#fill(init);
  }

  /** @param {any} init */
  #fill({ data = null, origin = '', lastEventId = '', source = null, ports = [] }) {
    this.#data = data;
    this.#origin = `${origin}`.toWellFormed();
    this.#lastEventId = `${lastEventId}`;
    const isWindow = source === globalThis && 'window' in source;
    this.#source = source === null || isWindow ? source : toPort(source, 'source');
    this.#ports = toPorts(ports);
  }

  get data() {
    return this.#data;
  }

  get origin() {
    return this.#origin;
  }

  get lastEventId() {
    return this.#lastEventId;
  }

  get source() {
    return this.#source;
  }

  get ports() {
    return Object.freeze((this.#ports ??= []));
  }

  /**
   * @param {string} type
   * @param {...any} rest
   */
  initMessageEvent(type, ...rest) {
    const [bubbles, cancelable, data, origin, lastEventId, source, ports] = rest;
    this.initEvent(type, bubbles, cancelable);
    this.#fill({ data, origin, lastEventId, source, ports });
  }

  static {
    createMessageEvent = (type, data, ports, source = null, origin = '') => {
      const event = new MessageEvent(type);
      event.#source = source;
      event.#origin = origin;
      event.#data = data;
      event.#ports = ports;
      return event;
    };
  }
}

defineInterface(MessageEvent, 'type defaultPrevented cancelable timeStamp');

module.exports = { MessageEvent, createMessageEvent };
