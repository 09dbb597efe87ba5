import { Subject } from 'native:schedule';

export type Priority = 'user-blocking' | 'user-visible' | 'background';

/** The selectors given with `--click`. */
export const clicks: string[];

/** Drains the microtasks. For when the script's stack has emptied inside a task. */
export function checkpoint(): void;
/** The time, as `now` gives it, but a simulation does not count it as a place to be late. */
export function peekTime(): number;
/** How many have ended. */
export function countCheckpoints(): number;
/** Runs `action` as a task of user input, once the page is quiet after the last such. */
export function whenQuiet(action: () => void, subject: Subject): void;
/** The page has printed something, so it is not quiet yet. */
export function noteNews(): void;
/** `paint` ends the next frame, and says in words what became visible. */
export function requestPaint(paint: () => string[]): void;

// Each of these gives an id for `cancel`. What a callback throws is reported as uncaught.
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
