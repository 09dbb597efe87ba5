// A socket's `_handle`. It exists from the call to `connect`, before the system has a socket for it.

const tcp = require('native:tcp');
const { describeEndpoint } = require('./addresses');

class TcpHandle {
  /** The binding's handle, or 0 while there is none. */
  id;
  reading = false;
  bytesRead = 0;
  bytesWritten = 0;
  /** What a listener does with a new connection. @type {((status: 0, client: TcpHandle) => void) | null} */
  onconnection = null;
  #hasReader = false;
  #isReferenced = true;

  constructor(id = 0) {
    this.id = id;
  }

  /** @param {number} id */
  attach(id) {
    this.id = id;
    if (!this.#isReferenced) tcp.setRef(id, false);
  }

  /** @param {(incoming: ArrayBuffer | number | string) => void} onRead Only the first call's callback is used. */
  startReading(onRead) {
    this.reading = true;
    if (this.#hasReader) tcp.setReading(this.id, true);
    else tcp.read(this.id, onRead);
    this.#hasReader = true;
  }

  stopReading() {
    this.reading = false;
    tcp.setReading(this.id, false);
  }

  /** @param {boolean} referenced */
  setRef(referenced) {
    this.#isReferenced = referenced;
    tcp.setRef(this.id, referenced);
  }

  /** @param {boolean} noDelay */
  setNoDelay(noDelay) {
    tcp.setNoDelay(this.id, noDelay);
  }

  /** @type {(enabled: boolean, seconds: number) => void} */
  setKeepAlive(enabled, seconds) {
    tcp.setKeepAlive(this.id, enabled, seconds);
  }

  get writeQueueSize() {
    return tcp.unsent(this.id);
  }

  hasRef() {
    return this.#isReferenced;
  }

  /** @param {boolean} ofPeer */
  endpoint(ofPeer) {
    return describeEndpoint(tcp.address(this.id, ofPeer));
  }

  /**
   * @param {() => void} [onClose] Called from the close phase.
   * @param {boolean} [withReset]
   */
  close(onClose = () => {}, withReset = false) {
    tcp.close(this.id, withReset, onClose);
    this.id = 0;
  }
}

module.exports = { TcpHandle };
