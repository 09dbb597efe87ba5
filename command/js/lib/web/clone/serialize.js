// The first half of the structured clone algorithm: from a value to a tape (see tags.js).

const { classOf, copy } = require('native:clone');
const { isObject, ordinary, ports, uncloneable, untransferable } = require('./marks');
const Tag = require('./tags');

const { DOMException } = /** @type {any} */ (globalThis);
const { getOwnPropertyDescriptor, getPrototypeOf, hasOwn, keys } = Object;
const TypedArrayPrototype = getPrototypeOf(Uint8Array.prototype);
/** @type {Record<string, { valueOf(): unknown }>} */
const BOXES = {
  Boolean: Boolean.prototype, Number: Number.prototype, String: String.prototype, BigInt: BigInt.prototype,
};

/** @param {string} message */
const cloneError = (message) => new DOMException(message, 'DataCloneError');

/** @param {any} value */
function uncloneableError(value) {
  const kind = isObject(value) ? classOf(value) : '';
  let shown = `#<${kind === 'Proxy' || kind === 'Arguments' ? 'Object' : kind}>`;
  if (typeof value === 'symbol') shown = String(value);
  else if (typeof value === 'function') shown = Function.prototype.toString.call(value);
  else if (/Symbol|Iterator|Generator/.test(kind)) shown = `[object ${kind}]`;
  return cloneError(`${shown} could not be cloned.`);
}

/** @type {(value: unknown) => string | undefined} */
const ifString = (value) => (typeof value === 'string' ? value : undefined);

class Writer {
  /** @type {unknown[]} */
  tape = [];
  /** @type {Map<object, number>} */
  seen = new Map();

  /** @param {Transfer} transfer */
  constructor(transfer) {
    this.transfer = transfer;
  }

  /** @param {any} value */
  write(value) {
    const type = typeof value;
    if (type === 'number') this.tape.push(Tag.NUMBER, value);
    else if (type === 'symbol' || type === 'function') throw uncloneableError(value);
    else if (type !== 'object' || value === null) this.tape.push(value);
    else if (this.seen.has(value)) this.tape.push(Tag.SEEN, this.seen.get(value));
    else this.writeNew(value);
  }

  /** @param {any} object */
  writeNew(object) {
    const { tape, seen } = this;
    seen.set(object, seen.size);
    const kind = classOf(object);
    switch (kind) {
      case 'Object': case 'DOMException': return this.writeObject(object);
      case 'Array': return this.writeArray(object);
      case 'Error': return this.writeError(object);
      case 'Map': return this.writeItems(Tag.MAP, [...Map.prototype.entries.call(object)].flat());
      case 'Set': return this.writeItems(Tag.SET, [...Set.prototype.values.call(object)]);
      case 'Date': return void tape.push(Tag.DATE, Date.prototype.getTime.call(object));
      case 'RegExp': {
        const { source, flags } = new RegExp(object);
        return void tape.push(Tag.REGEXP, source, flags);
      }
      case 'Boolean': case 'Number': case 'String': case 'BigInt':
        return void tape.push(Tag.BOXED, BOXES[kind].valueOf.call(object));
      case 'ArrayBuffer': case 'SharedArrayBuffer': return this.writeBuffer(object);
      default:
        if (ordinary.has(object)) return this.writeObject(object);
        if (!ArrayBuffer.isView(object)) throw uncloneableError(object);
        return this.writeView(object, kind);
    }
  }

  /** @param {any} object */
  writeObject(object) {
    // A mark has no effect on a port, but one that has closed is no longer taken for a port.
    const link = ports.get(object);
    if (link?.isOpen()) return this.writePort(object);
    if (link || uncloneable.has(object)) throw cloneError('Cannot clone object of unsupported type.');
    if (object instanceof Error && object instanceof DOMException) {
      return void this.tape.push(Tag.DOM_EXCEPTION, `${object.message}`, `${object.name}`, ifString(object.stack));
    }
    this.tape.push(Tag.OBJECT);
    this.writeProperties(object, keys(object), 0);
  }

  /** @param {object} port */
  writePort(port) {
    const index = this.transfer.ports.get(port);
    if (index === undefined) {
      throw cloneError('Object that needs transfer was found in message but not listed in transferList');
    }
    this.tape.push(Tag.PORT, index);
  }

  /** @type {(object: any, names: string[], from: number) => void} */
  writeProperties(object, names, from) {
    for (let index = from; index < names.length; index++) {
      const name = names[index];
      // An earlier getter may have deleted it.
      if (!hasOwn(object, name)) continue;
      this.tape.push(name);
      this.write(object[name]);
    }
    this.tape.push(null);
  }

  /** @param {unknown[]} array */
  writeArray(array) {
    const [names, { length }] = [keys(array), array];
    const dense = names[length - 1] === `${length - 1}` ? length : 0;
    this.tape.push(Tag.ARRAY, length, dense);
    for (let index = 0; index < dense; index++) this.write(array[index]);
    this.writeProperties(array, names, dense);
  }

  /** @type {(tag: number, items: unknown[]) => void} */
  writeItems(tag, items) {
    this.tape.push(tag, items.length);
    for (const item of items) this.write(item);
  }

  /** @param {any} error */
  writeError(error) {
    if (error instanceof DOMException || uncloneable.has(error)) return this.writeObject(error);
    const [message, cause] = ['message', 'cause'].map((name) => getOwnPropertyDescriptor(error, name));
    const text = message && 'value' in message ? `${message.value}` : undefined;
    const hasCause = cause !== undefined && 'value' in cause;
    this.tape.push(Tag.ERROR, String(error.name), text, ifString(error.stack), hasCause);
    if (hasCause) this.write(cause.value);
  }

  /** @param {any} buffer */
  writeBuffer(buffer) {
    if (buffer.detached) throw cloneError('An ArrayBuffer is detached and could not be cloned.');
    const { tape, transfer: { buffers } } = this;
    const isMoved = buffers.has(buffer);
    tape.push(Tag.BUFFER, isMoved ? null : copy(buffer));
    if (isMoved) buffers.set(buffer, tape.length - 1);
  }

  /** @type {(view: ArrayBufferView, kind: string) => void} */
  writeView(view, kind) {
    const prototype = kind === 'DataView' ? DataView.prototype : TypedArrayPrototype;
    /** @param {string} name */
    const get = (name) => Reflect.get(prototype, name, view);
    const buffer = get('buffer');
    if (buffer.detached) return this.writeBuffer(buffer);
    // The engine does not tell whether a view follows its buffer's length. We assume so if it reaches the end.
    const offset = get('byteOffset');
    const follows = (buffer.resizable || buffer.growable) && offset + get('byteLength') === buffer.byteLength;
    this.tape.push(Tag.VIEW, kind, offset, follows ? undefined : get(kind === 'DataView' ? 'byteLength' : 'length'));
    this.write(buffer);
  }
}

/** A transfer list, checked. */
class Transfer {
  /** @type {Map<any, number | undefined>} Where each goes on the tape, if anywhere. */
  buffers = new Map();
  /** @type {Map<object, number>} */
  ports = new Map();

  /** @type {(item: any, source: object | undefined) => void} */
  add(item, source) {
    const isBuffer = isObject(item) && classOf(item) === 'ArrayBuffer';
    if (untransferable.has(item)) throw cloneError('Cannot transfer object of unsupported type.');
    if (!isBuffer && !ports.has(item)) throw cloneError('Found invalid value in transferList.');
    if (item === source) throw cloneError('Transfer list contains source port');
    Transfer.assertAttached(item);
    if (this.buffers.has(item) || this.ports.has(item)) {
      throw cloneError(`Transfer list contains duplicate ${isBuffer ? 'ArrayBuffer' : 'MessagePort'}`);
    }
    if (isBuffer) this.buffers.set(item, undefined);
    else this.ports.set(item, this.ports.size);
  }

  /** @param {any} item */
  static assertAttached(item) {
    const link = ports.get(item);
    if (link && !link.isOpen()) throw cloneError('MessagePort in transfer list is already detached');
    if (!link && item.detached) throw cloneError('Cannot transfer object of unsupported type.');
  }
}

const NO_TRANSFER = new Transfer();

/**
 * Detaches the listed buffers, but only if all else succeeds. The caller must move the listed ports.
 * @param {unknown} value
 * @param {unknown[]} [transferList]
 * @param {object} [source] The port that is sending, which cannot send itself.
 * @returns {{ data: unknown, ports: object[] | undefined }}
 */
function serialize(value, transferList, source) {
  if (!transferList?.length) {
    if (isPlainPrimitive(value)) return { data: value, ports: undefined };
    const writer = new Writer(NO_TRANSFER);
    writer.write(value);
    return { data: writer.tape, ports: undefined };
  }
  const writer = new Writer(new Transfer());
  const { tape, transfer } = writer;
  for (const item of transferList) transfer.add(item, source);
  writer.write(value);
  // A getter may have closed or detached one since.
  transferList.forEach(Transfer.assertAttached);
  for (const [buffer, place] of transfer.buffers) {
    const moved = buffer.transfer();
    if (place !== undefined) tape[place] = moved;
  }
  return { data: tape, ports: [...transfer.ports.keys()] };
}

/**
 * Whether a value is its own serialised form.
 * @param {unknown} value
 */
function isPlainPrimitive(value) {
  const type = typeof value;
  return value === null || (type !== 'object' && type !== 'function' && type !== 'symbol');
}

module.exports = { serialize };
