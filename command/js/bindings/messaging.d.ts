/** A port of this loop. Once it is closed or sent away, using it does nothing. */
export type Port = number;

export function pair(): [Port, Port];
/** Starts delivering messages. `data` is what the serialiser wrote. */
export function start(port: Port, listener: (data: unknown, ports: Port[], isError: boolean) => void): void;
/** Takes the `ports` out of this realm, and sends them along. */
export function post(port: Port, data: unknown, ports: Port[] | undefined): void;
export function postError(port: Port, data: unknown): void;
/** Closes a port, and returns a new one in its place on the channel. */
export function move(port: Port): Port;
export function close(port: Port): void;

/** Returns the port to a worker that has no thread yet. */
export function createWorker(): Port;
/** Does nothing if it has been terminated. */
export function startWorker(port: Port, scriptName: string, source: string, name: string): void;
export function terminateWorker(port: Port): void;
/** Opens a worker's port to its owner. Call it once, from the worker. */
export function joinOwner(): [owner: Port, name: string];
/** Makes the running task this worker's last. */
export function closeWorker(): void;

export function createObjectUrl(bytes: Uint8Array, type: string): string;
export function revokeObjectUrl(url: string): void;
export function readObjectUrl(url: string): string | undefined;
