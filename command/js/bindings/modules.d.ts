export function read(path: string): string;
/** Calls `action` as one synchronous use of the disk. */
export function search<T>(specifier: string, action: () => T): T;
/** With links followed. */
export function kindOf(path: string): 'file' | 'folder' | undefined;
/** The text of a `package.json`, if it can be read. */
export function readManifest(path: string): string | undefined;
/** With links followed, and a `/` at the end if it is a folder. */
export function realPath(path: string): string | undefined;

/** Returns a function of `exports`, `require`, `module`, `__filename` and `__dirname`. */
export function compileCommonJs(name: string, source: string): Function;
/** Runs a classic script, and returns the value of its last statement. */
export function runScript(name: string, source: string): unknown;
export function parsesAsModule(source: string): boolean;
export function parsesAsScript(source: string): boolean;
/** Whether it parses with type syntax, and only so, but was not loaded as TypeScript. */
export function isTypeScript(source: string): boolean;
/** The position is a line and a column, with a colon between. */
export function stripTypes(source: string):
  | [outcome: 'stripped', text: string]
  | [outcome: 'invalid' | 'unsupported', message: string, position: string]
  | [outcome: 'tooLarge'];
/** Whatever is compiled under `name` from now on is shown as `source`. */
export function declareOriginal(name: string, source: string): void;
/**
 * The names that a CommonJS file exports, and the specifiers of the modules whose exports it passes on.
 * Only for source that `compileCommonJs` has accepted.
 */
export function findExports(source: string): [names: string[], reexports: string[]];
/** The text that was compiled under the name that a stack frame shows. */
export function sourceOf(name: string): string | undefined;

/** Compiles a module of our own and all that it imports. Returns a handle, to be evaluated once. */
export function loadRoot(source: string): number;
export function evaluate(handle: number): [evaluation: Promise<void>, exports: any];
/** Throws what the evaluation was rejected with, if it was. */
export function hasFinished(evaluation: Promise<void>): boolean;
