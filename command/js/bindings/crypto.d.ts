export const algorithms: string[];

export interface Hasher {
  update(bytes: Uint8Array): void;
  copy(): Hasher;
  /** Of the bytes so far. */
  digest(): ArrayBuffer;
}

/** With a key, it makes an HMAC. */
export function makeHasher(algorithm: string, key: Uint8Array | undefined): Hasher;
/** Takes the same time wherever they differ. */
export function areEqual(a: Uint8Array, b: Uint8Array): boolean;

export type Request =
  | { call: 'digest', algorithm: string, data: Uint8Array }
  | { call: 'pbkdf2', algorithm: string, password: Uint8Array, salt: Uint8Array, length: number, iterations: number }
  | { call: 'scrypt', password: Uint8Array, salt: Uint8Array, length: number, costs: [N: number, r: number, p: number] }
  | { call: 'random', length: number };

/** Who started a pool job. `locate` is called only for a trace. */
export interface Caller {
  api: string;
  locate: () => unknown;
}

/** These two give undefined if the work fails. `start` does it in one pool job. */
export function perform(request: Request): ArrayBuffer | undefined;
export function start(request: Request, caller: Caller, done: (output: ArrayBuffer | undefined) => void): void;
