/** One end of a channel that no loop has opened yet. It must be opened exactly once. */
export type End = number;
/** What the serialiser wrote, and the ends that came with it. */
export type ReceivedMessage = [data: unknown, ends: End[] | undefined];

export function pair(): [End, End];
/** Returns the handle of a port that is neither started nor referenced. It is valid until `onClose`. */
export function open<T>(
  end: End,
  owner: T,
  onMessage: (owner: T, data: unknown, ends: End[] | undefined) => void,
  onClose: (owner: T) => void,
): number;

/** Transfers the `ports` with the message. Returns true if one was the target, which loses the channel. */
export function post(handle: number, data: unknown, ports: number[] | undefined): boolean;
export function receive(handle: number): ReceivedMessage | undefined;
/** Closes an open port but not its channel. */
export function detach(handle: number): End;
export function close(handle: number): void;
export function start(handle: number): void;
export function stop(handle: number): void;
export function setRef(handle: number, referenced: boolean): void;
export function hasRef(handle: number): boolean;
export function isOpen(handle: number): boolean;
export function hasPeer(handle: number): boolean;

/** Joins the broadcast channel of that name, which all threads of the script share. */
export function join(name: string): [member: number, end: End];
export function leave(name: string, member: number): void;
export function broadcast(name: string, sender: number, data: unknown): void;
