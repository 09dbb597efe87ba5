import { Subject } from 'native:schedule';

export type Priority = 'user-blocking' | 'user-visible' | 'background';

/** The selectors given with `--click`. */
export const clicks: string[];

/** Drains the microtasks. For when the script's stack has emptied inside a task. */
export function checkpoint(): void;
/** The same time as `now`, but a simulation cannot add a delay at this reading. */
export function peekTime(): number;
/** How many checkpoints have finished. */
export function countCheckpoints(): number;
/** Runs `action` as a user input task, once the page is quiet after the previous action. */
export function whenQuiet(action: () => void, subject: Subject): void;
/** The page has printed something, so it is not quiet yet. */
export function noteOutput(): void;
/** Tells `explain` the type of event whose next listener is about to be called, or that there are no more. */
export function noteFiring(type: string | undefined): void;
/** Tells `explain` of an exception that is about to be reported. */
export function noteUncaught(thrown: unknown): void;
/** `paint` runs at the end of the next frame, and describes what became visible. */
export function requestPaint(paint: () => string[]): void;

// Each of these returns an id for `cancel`. What a callback throws is reported as uncaught.
export function queueDomTask(callback: () => void, subject: Subject): number;
export function queueWindowMessage(callback: () => void): number;
export function setTimeout(callback: () => void, ms: number, subject: Subject): number;
export function setInterval(callback: () => void, ms: number, subject: Subject): number;
export function requestFrame(callback: (time: number) => void, subject: Subject): number;
export function requestIdle(
  callback: (ends: number, didTimeout: boolean) => void,
  timeout: number,
  subject: Subject,
): number;
export function postTask(callback: () => void, priority: Priority, delay: number, subject: Subject): number;
export function postContinuation(callback: () => void, priority: Priority): number;

export function cancel(id: number): void;
export function setPriority(id: number, priority: Priority): void;
