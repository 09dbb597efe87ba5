// util.format. Primitives and simple formats do not load `inspect`.

/** @type {(value: unknown, options?: object) => string} */
const inspect = (value, options) => require('./inspect').inspect(value, options);

/** @type {(value: unknown, options?: object) => string} */
function show(value, options) {
  if (options !== undefined || typeof value === 'object' || typeof value === 'function') return inspect(value, options);
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(value);
}

/** @type {(value: number | bigint, options?: object) => string} */
const number = (value, options) => show(value, options && { ...options, colors: false });

/** @param {any} object */
function hasCustomToString(object) {
  const { isLanguagePrototype } = require('./inspect/properties');
  return ['toString', Symbol.toPrimitive].some((key) => {
    if (typeof object[key] !== 'function') return false;
    let holder = object;
    while (holder && !Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder);
    return holder !== null && !isLanguagePrototype(holder);
  });
}

/** @type {Record<string, ((value: any, options?: object) => string) | undefined>} */
const PLACEHOLDERS = {
  s(value, options) {
    if (typeof value === 'number' || typeof value === 'bigint') return number(value, options);
    if (typeof value !== 'object' || value === null || hasCustomToString(value)) return String(value);
    return inspect(value, { ...options, depth: 0, colors: false, compact: 3 });
  },
  d: (value, options) =>
    (typeof value === 'symbol' ? 'NaN' : number(typeof value === 'bigint' ? value : +value, options)),
  i: (value, options) =>
    (typeof value === 'symbol' ? 'NaN' : number(typeof value === 'bigint' ? value : parseInt(value), options)),
  f: (value, options) => (typeof value === 'symbol' ? 'NaN' : number(parseFloat(value), options)),
  j(value) {
    try {
      return String(JSON.stringify(value));
    } catch (error) {
      if (error instanceof TypeError && /circular/i.test(error.message)) return '[Circular]';
      throw error;
    }
  },
  o: (value, options) => inspect(value, { ...options, showHidden: true, showProxy: true, depth: 4 }),
  O: inspect,
  c: () => '',
};

/** @type {(values: unknown[], options?: object) => string} */
exports.formatValues = (values, options) => {
  const [first] = values;
  let used = 0;
  let text = '';
  if (typeof first === 'string') {
    if (values.length === 1) return first;
    used = 1;
    text = !first.includes('%') ? first : first.replace(/%(.)/gs, (written, letter) => {
      if (letter === '%') return letter;
      const fill = PLACEHOLDERS[letter];
      return fill && used < values.length ? fill(values[used++], options) : written;
    });
  }
  for (; used < values.length; used++) {
    const value = values[used];
    if (used > 0) text += ' ';
    text += typeof value === 'string' ? value : value === null && !options ? 'null' : show(value, options);
  }
  return text;
};
