/** The stores of every AsyncLocalStorage, at one point of the script. */
export type Frame = Map<object, unknown> | null;
export function startTracking(helpers: {
  getMark(reaction: object): Frame | undefined;
  setMark(reaction: object, frame: Frame): void;
  bind(frame: Frame, callback: Function): Function;
}): void;
/** Undefined until `startTracking` is called. */
export function current(): Frame | undefined;
export function enter(frame: Frame): void;
/** Says that this may be a promise that is about to be awaited. */
export function notePromise(promise: unknown): void;
