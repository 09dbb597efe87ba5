/** One call of `inspect`: its options, and where it has got to. */
export interface Walk {
  showHidden: boolean;
  depth: number | null;
  colors: boolean;
  customInspect: boolean;
  showProxy: boolean;
  maxArrayLength: number;
  maxStringLength: number;
  breakLength: number;
  compact: boolean | number;
  sorted: boolean | ((a: string, b: string) => number);
  getters: boolean | 'get' | 'set';
  numericSeparator: boolean;
  stylize(text: string, style: string): string;
  /** Shows a part of the current object, `indent` columns further in. */
  child(value: unknown, indent?: number): string;
  /** The objects being shown, outermost first. */
  ancestors: object[];
  /** The column at which the current value's lines start. */
  indent: number;
  level: number;
  /** The level of the object that was opened last. */
  lastOpened: number;
}

/** How one object looks, before its parts are shown. */
export interface Shape {
  /** What stands for the object itself, such as `[Function: f]`. */
  head?: string;
  /** The style of the head when nothing follows it. */
  style?: string;
  open: string;
  keys: (string | symbol)[];
  /** Shows what comes before the properties. Absent when there is nothing. */
  items?: () => string[];
  /** A list has square brackets, and may be set in columns. */
  isList?: boolean;
  /** Built-in getters to show before the properties. */
  getters?: string[];
}
