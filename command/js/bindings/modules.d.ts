export type Resolution =
  | [outcome: 'file', path: string]
  | [outcome: 'builtin', name: string]
  | [outcome: 'missing']
  | [outcome: 'notExported' | 'notDefined', packageJson: string, key: string]
  | [outcome: 'badTarget', packageJson: string, key: string, target: string]
  | [outcome: 'badSpecifier' | 'badPackage', packageJson: string];

export function read(path: string): string;
export function resolve(folder: string, specifier: string, isImport: boolean): Resolution;
/** The path of the `package.json` that governs the files in a folder. */
export function nearestPackage(folder: string): string | undefined;
/** With links followed, and a `/` at the end if it is a folder. */
export function realPath(path: string): string | undefined;

/** Returns a function of `exports`, `require`, `module`, `__filename` and `__dirname`. */
export function compileCommonJs(name: string, source: string): Function;
/** Runs a classic script, and returns the value of its last statement. */
export function runScript(name: string, source: string): unknown;
export function parsesAsModule(source: string): boolean;
/** Whether it parses with type syntax, and only so. */
export function isTypeScript(source: string): boolean;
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
