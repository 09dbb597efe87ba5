/** Ends a simulated run, saying that `what` cannot be simulated. In a real run it does nothing. */
export function refuse(what: string): void;
export function lastCompileFailed(): boolean;
/** The error that ends the script means that it could not be run, and is no outcome of it. */
export function noteUnusable(): void;
