/** Ends a simulated run, saying that `what` cannot be simulated. In a real run it does nothing. */
export function refuse(what: string): void;
export function lastCompileFailed(): boolean;
/** Notes that the script could not be run at all, so its fatal error does not count as an outcome. */
export function noteUnusable(): void;
