/** The code and meaning of a negative error number, such as `['ENOENT', 'no such file or directory']`. */
export function describe(errno: number): [string, string] | undefined;
export function numbers(): number[];
