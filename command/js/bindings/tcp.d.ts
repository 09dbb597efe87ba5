/** A negative error number, or the message of an error that the system has no number for. */
export type ErrorStatus = number | string;
/** Gets 0 for success. */
export type Completion = (status: ErrorStatus) => void;
export type Endpoint = [ip: string, port: number];

/** Returns a handle, which is positive, or an error status. Each handle is closed exactly once. */
export function listen(
  at: Endpoint, backlog: number, reusePort: boolean, ipv6Only: boolean, onConnection: (handle: number) => void,
): number | ErrorStatus;
/** Returns a handle, to be closed even if connecting fails, or an error status if an address is malformed. */
export function connect(to: Endpoint, from: Endpoint | undefined, onConnect: Completion): number | ErrorStatus;
/** Returns the addresses in the resolver's order. */
export function lookup(host: string, onFound: (found: string[] | ErrorStatus) => void): void;

/** Starts reading. The end of the stream is a status of 0. */
export function read(handle: number, onRead: (incoming: ArrayBuffer | ErrorStatus) => void): void;
export function setReading(handle: number, isReading: boolean): void;
/** Sends what the kernel takes now, and tells how much that was. */
export function tryWrite(handle: number, bytes: Uint8Array): number | ErrorStatus;
/** These two call back only if they return 0. */
export function write(handle: number, bytes: Uint8Array, onWritten: Completion): ErrorStatus;
export function shutdown(handle: number, onShutdown: Completion): ErrorStatus;
export function unsent(handle: number): number;
export function close(handle: number, withReset: boolean, onClose: () => void): void;

export function address(handle: number, ofPeer: boolean): Endpoint | undefined;
export function setRef(handle: number, referenced: boolean): void;
export function setNoDelay(handle: number, noDelay: boolean): void;
export function setKeepAlive(handle: number, enabled: boolean, seconds: number): void;
