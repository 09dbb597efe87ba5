/** How many columns the text takes on a terminal. Lone surrogates and zero-width characters must be gone. */
export function width(text: string): number;
/**
 * Aligns two lists of lines, and returns one character for each row of the difference: a space for a line that is in
 * both, `+` for one that is only in `actual`, and `-` for one that is only in `expected`.
 */
export function diff(actual: string[], expected: string[]): string;
