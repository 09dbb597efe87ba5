// `new Console(...)`: a console on streams of the script's choice.

const { invalidArgValue, nodeError } = require('../../shared/errors');
const { shouldColor } = require('./util/style-text');
const { validateInteger, validateObject } = require('../../shared/validate');
const { createConsole } = require('../../shared/console/methods');

/** @typedef {import('../../shared/console/methods').Output} Output */
/** @typedef {(write: (text: string) => void, options: object, isOnTerminal: boolean) => Output} MakeOutput */

const ignore = () => {};

/** @type {(makeOutput: MakeOutput, stream: any, name: string, options: any) => Output} */
function outputTo(makeOutput, stream, name, { ignoreErrors = true, colorMode = 'auto', inspectOptions }) {
  if (typeof stream?.write !== 'function') {
    throw nodeError(TypeError, 'ERR_CONSOLE_WRITABLE_STREAM', `Console expects a writable stream instance for ${name}`);
  }
  /** @param {string} text */
  function writeQuietly(text) {
    try {
      stream.write(text, (/** @type {unknown} */ error) => {
        const isFirstFailure = error && !stream._writableState?.errorEmitted;
        if (isFirstFailure && stream.listenerCount?.('error') === 0) stream.once('error', ignore);
      });
    } catch (error) {
      if (error instanceof RangeError && /call stack/.test(error.message)) throw error;
    }
  }
  const options = { colors: colorMode === 'auto' ? shouldColor(stream) : colorMode, ...inspectOptions };
  return makeOutput(ignoreErrors ? writeQuietly : (text) => stream.write(text), options, Boolean(stream.isTTY));
}

/** @param {any} options */
function validateOptions({ colorMode, groupIndentation, inspectOptions }) {
  if (![undefined, 'auto', true, false].includes(colorMode)) {
    throw invalidArgValue('colorMode', colorMode, "must be one of: 'auto', true, false");
  }
  if (groupIndentation !== undefined) validateInteger(groupIndentation, 'groupIndentation', 0, 1000);
  if (inspectOptions !== undefined) validateObject(inspectOptions, 'options.inspectOptions');
  if (inspectOptions?.colors !== undefined && colorMode !== undefined) {
    const message = 'Option "options.inspectOptions.color" cannot be used in combination with option "colorMode"';
    throw nodeError(TypeError, 'ERR_INCOMPATIBLE_OPTION_PAIR', message);
  }
}

/** @type {WeakMap<object, any>} */
const ownMethods = new WeakMap();

/** @type {(globalConsole: any, makeOutput: MakeOutput) => Function} */
exports.makeConsoleClass = (globalConsole, makeOutput) => {
  /**
   * @this {any}
   * @param {any} first The options, or the stream for standard output.
   * @param {any} [stderr]
   * @param {boolean} [ignoreErrors]
   * @returns {any}
   */
  function Console(first, stderr, ignoreErrors) {
    if (!new.target) return Reflect.construct(Console, [first, stderr, ignoreErrors]);
    const options = !first || typeof first.write === 'function' ? { stdout: first, stderr, ignoreErrors } : first;
    const out = outputTo(makeOutput, options.stdout, 'stdout', options);
    const err = outputTo(makeOutput, options.stderr ?? options.stdout, 'stderr', options);
    validateOptions(options);
    const methods = { ...createConsole(this, out, err, options.groupIndentation) };
    ownMethods.set(this, methods);
    // A subclass's overrides win.
    for (const name of Object.keys(methods)) this[name] = (new.target.prototype[name] ?? methods[name]).bind(this);
  }

  for (const name of Object.keys(globalConsole).filter((key) => /^[a-z]/.test(key))) {
    Console.prototype[name] = function (/** @type {unknown[]} */ ...values) {
      (ownMethods.get(this) ?? globalConsole)[name](...values);
    };
  }

  Object.defineProperty(Console, Symbol.hasInstance, {
    value: (/** @type {any} */ value) => value === globalConsole || ownMethods.has(value),
  });
  return Console;
};
