/** The engine's name for what an object really is, such as `Map` or `Proxy`. No script can fake it. */
export function classOf(object: object): string;
/** A new buffer: with a copy of the bytes, or with the same ones if they are shared. */
export function copy<T extends ArrayBufferLike>(buffer: T): T;
