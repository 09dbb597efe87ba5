/** What traces should call a callback: a name, or the function that the script passed. */
export type Subject = string | Function | undefined;

export function nextTick(callback: () => void, subject: Subject): void;
export function queueMicrotask(callback: () => void): void;

/** These three call `fire(owner)`, and return a handle that is invalid once it has run or been cleared. */
export function setTimeout<T>(fire: (owner: T) => void, owner: T, ms: number, subject: Subject): number;
export function setInterval<T>(fire: (owner: T) => void, owner: T, ms: number, subject: Subject): number;
export function setImmediate<T>(fire: (owner: T) => void, owner: T, subject: Subject): number;

export function clear(handle: number): void;
/** Returns false for a timeout whose callback is running, which cannot be started again. */
export function refresh(handle: number): boolean;
/** When a timer began its present wait, in whole milliseconds of the loop's clock. */
export function startOf(handle: number): number | undefined;
export function setRef(handle: number, referenced: boolean): void;
export function countReferenced(): [timers: number, immediates: number];
export const isNode10: boolean;
