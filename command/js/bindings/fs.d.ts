export type Path = string | Uint8Array;

/** One call. A failure is reported under `syscall` (or `call`), `path` and `dest`. */
export interface Request {
  call: string;
  syscall?: string;
  fd?: number;
  path?: Path;
  dest?: Path;
  prefix?: Path;
  /** Present if the path's last link is not to be followed. */
  ofLink?: true;
  /** Leaves the path out of an error. */
  hidesPath?: boolean;
  /** Asks for the fields of a BigIntStats. */
  isBig?: boolean;
  flags?: number;
  mode?: number;
  uid?: number;
  gid?: number;
  data?: Uint8Array;
  length?: number;
  position?: number;
  /** In seconds. */
  atime?: number;
  mtime?: number;
  /** Checked between pool jobs, if the request takes several. */
  signal?: { aborted: boolean };
}

/** 0, a negative error number, or the reason why a simulated disk refuses. */
export type Failure = number | string;

export const openFlags: [name: string, bits: number][];
export function perform(request: Request): [failure: Failure, value: any];
/**
 * `locate` is called only for a trace. A request that needs no pool job is done before this returns. This and `done`
 * return whether they have only started a job of a self-contained call.
 */
export function start(
  request: Request,
  caller: { api: string, isSelfContained: boolean, locate: () => unknown },
  done: (failure: Failure, value: any) => boolean,
): boolean;
/** The script may see an order that a search takes to be irrelevant, so no run may be inferred from this one. */
export function giveUpOutline(): void;
