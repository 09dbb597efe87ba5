/** The engine's class, such as `Map`, `Uint8Array` or `Proxy`, whatever the prototype. Empty for a primitive. */
export function classOf(value: unknown): string;
/** Does not mark a rejection as handled. */
export function promiseState(promise: Promise<unknown>): ['pending' | 'fulfilled' | 'rejected', unknown];
export function markHandled(promise: Promise<unknown>): void;
/** Returns undefined for a revoked proxy. */
export function proxyParts(proxy: object): [target: object, handler: object] | undefined;
/**
 * Where a Map or Set iterator stands. `collection` is undefined at the end, `yields` is 0 for keys, 1 for values and
 * 2 for entries, and `position` is 0 at the start and otherwise only good for comparing.
 */
export function iteratorState(iterator: object): [collection: any, yields: 0 | 1 | 2, position: number];
export function parallelism(): number;
