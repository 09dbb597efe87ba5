/** The URL of the page's folder. */
export const root: string;
/** What this script's relative URLs are resolved against. */
export const base: string;

/** For a URL with no fragment. Nothing stands for a network error. */
export function answer(href: string): [status: number, contentType: string, body: Uint8Array] | undefined;

// Each of these runs `callback` as a networking task, and returns an id for `cancel` of `native:browser`.
// What is at hand is queued at the call, unless a simulation makes it late.
export function receiveHeaders(callback: () => void, isAtHand: boolean, subject: string): number;
export function receiveBody(callback: () => void, isAtHand: boolean, subject: string): number;
/** For a body that is at hand. */
export function queueRead(callback: () => void, subject: string): number;
