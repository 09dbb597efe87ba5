import { Caller } from 'native:crypto';

/** The numbers must be whole, and within zlib's ranges. */
export interface Settings {
  compresses: boolean;
  /** `either` reads zlib or gzip. */
  format: 'zlib' | 'gzip' | 'raw' | 'either';
  /** 0 takes it from the header. */
  windowBits: number;
  level: number;
  memLevel: number;
  strategy: number;
  dictionary?: Uint8Array;
  rejectGarbageAfterEnd: boolean;
}

/** `taken` and `left` count bytes of the input. */
export type Step = [output: ArrayBuffer, taken: number, left: number, failure?: [errno: number, message: string]];

export interface Coder {
  /** Replaces the input with a copy of these bytes. */
  feed(input: Uint8Array, level: number): void;
  /** Works until the input is used up, the stream ends, or `room` bytes have come out. */
  step(flush: number, room: number): Step;
  /** Makes that step in a pool job. */
  start(flush: number, room: number, caller: Caller, done: (step: Step) => void): void;
  reset(): void;
}

export function makeCoder(settings: Settings): Coder;
export function crc32(bytes: Uint8Array, soFar: number): number;
