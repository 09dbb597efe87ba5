/** The code and meaning of a negative error number, such as `['ENOENT', 'no such file or directory']`. */
export function describe(errno: number): [string, string] | undefined;
/** For `os.constants.errno`. The numbers are positive. */
export function constants(): [name: string, number: number][];
export function numbers(): number[];
