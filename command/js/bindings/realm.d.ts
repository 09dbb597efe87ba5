/** An absolute path, or `[eval]` or `[stdin]`. */
export const scriptName: string;
export const scriptArguments: string[];
export const isSimulated: boolean;
export function scriptSource(): string;
export function adviceToHunt(): string;
/** What scripts can require, without the `node:`. */
export function builtinNames(): string[];
/** Writes everything before it returns. Returns 0 or a negative error number. */
export function write(fd: 1 | 2, data: string | Uint8Array): number;
export function isTerminal(fd: 1 | 2): boolean;
/** Milliseconds since the loop was made, by the loop's clock. */
export function now(): number;
/** Sets the exit code to use when the loop runs out of work. */
export function setExitCode(code: number): void;
/** Ends the script at once, with no listeners. */
export function exit(code: number): never;
/** Reports it synchronously, and returns only if a listener handled it. */
export function reportUncaught(thrown: unknown, isRejection: boolean): void;
export function setStackFormatter(errorClass: ErrorConstructor): void;
