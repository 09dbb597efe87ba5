/** What traces should call a callback: a name, or the function that the script passed. */
export type Subject = string | Function | undefined;

export function nextTick(callback: () => void, subject: Subject): void;
export function queueMicrotask(callback: () => void): void;

/** What the native half of `Timeout` needs from the other. */
export interface TimeoutParts<T> {
  prototype: T;
  /** The key of a timeout's handle. */
  HANDLE: symbol;
  throwNotCallable(callback: unknown): void;
  /** For any delay but a positive 32-bit integer. */
  toDelay(delay: unknown): number;
  /** Calls the callback and then `finish`, for a timeout that has arguments or has been changed. */
  fire(timer: T, handle: number): void;
  /** Called alone if it was the callback that changed its timeout. */
  finish(timer: T, handle: number): void;
}

export function defineTimeouts<T>(parts: TimeoutParts<T>): {
  setTimeout(callback: (...args: any[]) => void, delay?: unknown, ...args: unknown[]): T;
  /** Returns a handle, as the two below do. */
  startTimeout(timer: T, ms: number, subject: Subject): number;
};

/** These two call `fire(owner)`, and return a handle that is invalid once it has run or been cleared. */
export function setInterval<T>(fire: (owner: T) => void, owner: T, ms: number, subject: Subject): number;
export function setImmediate<T>(fire: (owner: T) => void, owner: T, subject: Subject): number;

export function clear(handle: number): void;
/** Returns false for a timeout whose callback is running, which cannot be started again. */
export function refresh(handle: number): boolean;
export function setRef(handle: number, referenced: boolean): void;
export function countReferenced(): [timers: number, immediates: number];
export const isNode10: boolean;
