// The body of a request or a response, and the methods that read it.

const { decodeUtf8 } = require('native:bytes');
const { queueRead } = require('native:fetch');

const blobs = () => require('../messaging/blob');

/** Bytes that may still be on their way. The clones of a response share them. */
class Content {
  /** @type {(() => void)[]} */
  #waiting = [];
  #receive;

  /**
   * @param {Uint8Array} bytes
   * @param {any} [signal] That of the request.
   * @param {(done: () => void) => void} [receive] Calls `done` once the bytes have arrived or are aborted. It is put
   *   off until the first read, since a script cannot tell when a body that it does not read arrives.
   */
  constructor(bytes, signal = undefined, receive = undefined) {
    this.bytes = bytes;
    this.signal = signal;
    this.#receive = receive;
  }

  /** @type {(read: () => void, subject: string) => void} */
  whenReadable(read, subject) {
    if (this.signal?.aborted) return read();
    if (!this.#receive) return void queueRead(read, subject);
    if (this.#waiting.push(read) > 1) return;
    this.#receive(() => {
      this.#receive = undefined;
      for (const each of this.#waiting.splice(0)) each();
    });
  }
}

/** @type {WeakMap<object, { content: Content, isUsed: boolean }>} Only for those that have a body. */
const bodies = new WeakMap();

/** @type {(owner: object, content: Content | undefined) => void} */
function setContent(owner, content) {
  if (content) bodies.set(owner, { content, isUsed: false });
}

/** @type {(given: any) => { bytes: Uint8Array, type: string }} What a script gives as a body. */
function extract(given) {
  const bytes = blobs().toBytes(given).slice();
  if (given instanceof blobs().Blob) return { bytes, type: given.type };
  if (given instanceof ArrayBuffer || ArrayBuffer.isView(given)) return { bytes, type: '' };
  const isForm = given instanceof require('../../web/url').URLSearchParams;
  return { bytes, type: `${isForm ? 'application/x-www-form-urlencoded' : 'text/plain'};charset=UTF-8` };
}

/** @type {(owner: any, given: unknown) => void} */
function setBody(owner, given) {
  const { bytes, type } = extract(given);
  setContent(owner, new Content(bytes));
  if (type && !owner.headers.has('content-type')) owner.headers.set('content-type', type);
}

/** @type {(owner: object, name: string) => Content | undefined} */
function contentToClone(owner, name) {
  const body = bodies.get(owner);
  if (body?.isUsed) throw new TypeError(`Failed to execute 'clone' on '${name}': ${name} body is already used`);
  return body?.content;
}

/** @param {Uint8Array} bytes */
const toText = (bytes) => decodeUtf8(bytes).replace(/^\ufeff/, '');

/** @type {Record<string, (bytes: Uint8Array, owner: any) => unknown>} */
const READERS = {
  text: toText,
  json: (bytes) => JSON.parse(toText(bytes)),
  arrayBuffer: (bytes) => bytes.slice().buffer,
  bytes: (bytes) => bytes.slice(),
  blob: (bytes, owner) => new (blobs().Blob)([bytes], { type: owner.headers.get('content-type') ?? '' }),
};

/** @type {(owner: object, name: string, method: string) => Promise<unknown>} */
const read = (owner, name, method) => new Promise((resolve, reject) => {
  const body = bodies.get(owner);
  if (!body) return resolve(READERS[method](new Uint8Array(), owner));
  if (body.isUsed) throw new TypeError(`Failed to execute '${method}' on '${name}': body stream already read`);
  body.isUsed = true;
  // The body is parsed later, when none of the script is on the stack.
  const call = method === 'json' ? new Error() : undefined;
  body.content.whenReadable(() => {
    try {
      body.content.signal?.throwIfAborted();
      resolve(READERS[method](body.content.bytes, owner));
    } catch (error) {
      if (call && error instanceof SyntaxError) error.stack = `${call.stack}`.replace(/^.*/, () => `${error}`);
      reject(error);
    }
  }, `${name.toLowerCase()}.${method}`);
});

/** @param {Function} Class */
function defineBodyMembers({ name, prototype }) {
  for (const method of Object.keys(READERS)) {
    Object.assign(prototype, { [method]() { return read(this, name, method); } });
  }
  Object.defineProperties(prototype, Object.getOwnPropertyDescriptors({
    get bodyUsed() { return bodies.get(this)?.isUsed ?? false; },
    // There are no streams, so a script that tests for one takes its fallback.
    get body() { return bodies.has(this) ? undefined : null; },
  }));
}

module.exports = { Content, bodies, contentToClone, defineBodyMembers, extract, setBody, setContent, toText };
