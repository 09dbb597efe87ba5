// What differs between Node and a browser. Each host hands it in as it starts, so no lower layer imports a host.

/**
 * How the web's event classes behave.
 * @typedef {object} EventRules
 * @property {(target: any, event: any) => void} dispatch Calls the listeners, and reports what they throw.
 *   `web/propagation.js` does it as a browser does.
 * @property {(callback: () => void, ms: number) => void} startTimer For `AbortSignal.timeout`.
 * @property {(handler: Function, target: any, event: any) => void} [callHandler] Calls an `onxxx` handler.
 * @property {{ aborted: string, timedOut: string }} [abortMessages]
 * @property {() => number} [eventTime] For `timeStamp`, in place of a reading of the clock.
 * @property {boolean} [keepsHandlerPlace] Whether an `onxxx` handler set to null keeps its place in the list.
 * @property {(options: any) => boolean} [removesCapturing] Reads the options of `removeEventListener`.
 * @property {(target: any, type: string, listeners: any) => void} [checkForLeak] Called after a listener is added.
 * @property {(target: any, type: string, listener: unknown) => void} [warnOfNoListener]
 */

/**
 * @typedef {object} Platform
 * @property {() => EventRules} loadEventRules Called once, when they are first needed.
 * @property {(specifier: string, base: string, attributes: Record<string, string>) => any} [findModule]
 *   Replaces Node's way of finding the module that an `import` names.
 */

/** @type {Platform} */
let current;
/** @type {EventRules | undefined} */
let rules;

/** @param {Platform} platform */
exports.setPlatform = (platform) => {
  current = platform;
};

exports.platform = () => current;
exports.eventRules = () => (rules ??= current.loadEventRules());
