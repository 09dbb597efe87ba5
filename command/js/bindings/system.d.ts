export function interfaces(): [
  name: string, address: string, mask: string, maskLength: number, scope: number, isLoopback: boolean,
][];

/** Whether standard input is a pipe or a socket. */
export function inputIsPipe(): boolean;
/** Opens standard input and starts reading. A number is 0 for success or the end, or else a negative error number. */
export function readInput(onRead: (incoming: ArrayBuffer | number) => void): number;
export function setInputReading(isReading: boolean): void;
export function setInputRef(referenced: boolean): void;
export function closeInput(onClose: () => void): void;
