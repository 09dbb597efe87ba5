/** The simulated date at the start of a run, in milliseconds. */
export const firstDate: number;
/** How many milliseconds the date is ahead of the loop's clock, apart from that. Less than 1. */
export function dateOffset(): number;
/** Notes that the script has read this time of a file. */
export function noteFileTimeSeen(ms: number): void;
/** Ends a simulated run, saying that `what` cannot be simulated. In a real run it does nothing. */
export function refuse(what: string): void;
/** Notes that the script asked for something that phaseloop does not have, so no report can vouch for it. */
export function noteLack(what: string): void;
/** Whether nothing has been late, and the loop has not polled yet. */
export function isStarting(): boolean;
export function lastCompileFailed(): boolean;
/** Notes that the script's fatal error does not count as an outcome. */
export function noteUnusable(why: string): void;
