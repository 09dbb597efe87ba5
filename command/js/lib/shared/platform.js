// Where the web classes differ between Node and a browser.

/**
 * @typedef {object} Platform
 * @property {(target: any, event: any) => void} dispatch Calls the listeners, and reports what they throw.
 *   `propagation.js` does it as a browser does.
 * @property {(callback: () => void, ms: number) => void} startTimer For `AbortSignal.timeout`.
 * @property {(handler: Function, target: any, event: any) => void} [callHandler] Calls an `onxxx` handler.
 * @property {{ aborted: string, timedOut: string }} [abortMessages]
 * @property {() => number} [eventTime] For `timeStamp`, in place of a reading of the clock.
 * @property {boolean} [keepsHandlerPlace] Whether an `onxxx` handler set to null keeps its place in the list.
 * @property {(options: any) => boolean} [removesCapturing] Reads the options of `removeEventListener`.
 * @property {(target: any, type: string, listeners: any) => void} [checkForLeak] Called after a listener is added.
 * @property {(target: any, type: string, listener: unknown) => void} [warnOfNoListener]
 */

/** @type {Platform | undefined} */
let chosen;

/** @type {() => Platform} Node's, unless a host has chosen another. */
exports.platform = () => (chosen ??= require('../node/internal/events/platform'));

/** @param {Platform} platform */
exports.usePlatform = (platform) => {
  chosen = platform;
};
