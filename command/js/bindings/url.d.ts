/** href, origin, protocol, username, password, host, hostname, port, pathname, search and hash. */
export type Parts = string[];

export function parse(input: string, base: string | undefined): Parts | undefined;
/** Returns undefined if the standard says to ignore the value. */
export function update(href: string, part: string, value: string): Parts | undefined;

/** These two read and write `application/x-www-form-urlencoded` text, with no leading `?`. */
export function parseQuery(query: string): [name: string, value: string][];
export function serializeQuery(pairs: [name: string, value: string][]): string;
/** Bytes that are not UTF-8 become U+FFFD, and a stray `%` is kept. */
export function percentDecode(text: string): string;
