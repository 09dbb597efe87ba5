// What the build script's wrapper hands to every built-in module.
declare function require(path: string): any;
declare const module: { exports: any };
declare const exports: any;

// The engine has V8's stack trace API.
interface ErrorConstructor {
  prepareStackTrace?: (error: any, frames: any[]) => unknown;
  stackTraceLimit: number;
  captureStackTrace(target: object, above?: Function): void;
}
