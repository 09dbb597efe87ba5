/** href, origin, protocol, username, password, host, hostname, port, pathname, search and hash. */
export type Parts = string[];

export function parse(input: string, base: string | undefined): Parts | undefined;
/** Gives nothing if the standard says to ignore the value. */
export function update(href: string, part: string, value: string): Parts | undefined;
