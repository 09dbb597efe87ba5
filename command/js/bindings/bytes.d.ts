export function utf8Length(text: string): number;
export function encodeUtf8(text: string): ArrayBuffer;
/** Little-endian. */
export function encodeUtf16(text: string): ArrayBuffer;
/** The low byte of each code unit. */
export function encodeLatin1(text: string): ArrayBuffer;

export function decodeUtf8(bytes: Uint8Array): string;
/** Little-endian. An odd byte at the end is dropped. */
export function decodeUtf16(bytes: Uint8Array): string;
export function decodeLatin1(bytes: Uint8Array): string;
/** Ignores each byte's high bit. */
export function decodeAscii(bytes: Uint8Array): string;
export function isUtf8(bytes: Uint8Array): boolean;
export function isAscii(bytes: Uint8Array): boolean;

/** For a label of the Encoding Standard. */
export function encodingName(label: string): string | undefined;
/** A fatal decoder gives no text for a malformed chunk. */
export function makeDecoder(label: string, fatal: boolean, keepBom: boolean):
  ((chunk: Uint8Array, isLast: boolean) => string | undefined) | undefined;

export function compare(a: Uint8Array, b: Uint8Array): -1 | 0 | 1;
export function findFirst(bytes: Uint8Array, needle: Uint8Array): number | undefined;
export function findLast(bytes: Uint8Array, needle: Uint8Array): number | undefined;
