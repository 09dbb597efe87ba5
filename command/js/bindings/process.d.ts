export const pid: number;
export const parentPid: number;
/** These two use Rust's names, such as `macos` and `x86_64`. */
export const os: string;
export const arch: string;
/** The version of phaseloop. */
export const version: string;
export function executable(): string;
export function environment(): [string, string][];
export function cwd(): string | undefined;
/** Returns the mask as it was. */
export function umask(mask?: number): number;
/** Traces show the listener only if it stands for one of the script's. */
export function onEnd(event: 'beforeExit' | 'exit', isScripts: boolean, listener: () => void): void;
export function signals(): Record<string, number>;
export function unwatchSignal(name: string): void;
/** Returns undefined where there is no /proc. */
export function residentBytes(): number | undefined;
/** In bytes. */
export function engineMemory(): [allocated: number, used: number];

// These return 0 or a negative error number.
export function chdir(path: string): number;
export function watchSignal(signal: number, name: string, listener: () => void): number;
export function kill(pid: number, signal: number): number;

export function userId(effective: boolean): number;
export function groupId(effective: boolean): number;
export function groups(): number[];
/** The effective user's entry in the user database, if there is one. */
export function account(): [name: string, home: string, shell: string, group: number] | undefined;
export function systemNames(): [host: string, release: string, version: string, machine: string];
/** A file of the real /proc. */
export function readProc(name: string): string | undefined;
export function priority(pid: number): [status: number, priority: number];
/** In the order of the fields of `process.resourceUsage()`. */
export function resourceUsage(): number[];
/** These two know only descriptors 0 to 2. */
export function isTerminal(fd: number): boolean;
export function windowSize(fd: number): [columns: number, rows: number] | undefined;
