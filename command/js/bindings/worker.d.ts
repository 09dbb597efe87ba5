import { ReceivedMessage } from 'native:ports';

/** `stdout` and `stderr` come with bytes; any other name and its data are from `report`. */
export type OnReport = (name: string, data: any) => void;

/** 0 on the main thread. */
export const threadId: number;

/** The handle keeps the loop alive, and must be released once. Throws on a simulated loop. */
export function create(
  onReport: OnReport,
  onExit: (code: number, isOutOfMemory: boolean) => void,
): [handle: number, threadId: number];
export function start(
  handle: number,
  script: [name: string, source: string, args: string[]],
  setup: unknown,
  ports: number[],
  /** The limit on its objects, which `--max-heap` may undercut. */
  megabytes: number,
): void;
export function terminate(handle: number): void;
export function setRef(handle: number, referenced: boolean): void;
/** Hands over the reports that are still queued. */
export function flush(handle: number, onReport: OnReport): void;
export function release(handle: number): void;

/** Only in a worker. `data` is what the serialiser wrote. */
export function report(name: string, data: unknown): void;
/** Only in a worker. */
export function inFirstPoll(begin: (setup: ReceivedMessage) => void): void;
