// util.inspect: the options, and the walk over a value. What things look like is in inspect/.

/** @import { Walk } from './inspect/types' */

const { classOf, proxyParts } = require('native:inspect');
const { arrange } = require('./inspect/layout');
const { showPrimitive } = require('./inspect/primitives');
const { ownKeys, showInherited, showProperty } = require('./inspect/properties');
const { label, shapeOf } = require('./inspect/shapes');
const { colored, colors, plain, styles } = require('./inspect/style');

const custom = Symbol.for('nodejs.util.inspect.custom');

const defaults = Object.seal({
  showHidden: false, depth: 2, colors: false, customInspect: true, showProxy: false, maxArrayLength: 100,
  maxStringLength: 10000, breakLength: 80, compact: 3, sorted: false, getters: false, numericSeparator: false,
});

/** @type {(value: unknown, Class: any) => boolean} */
function isInstance(value, Class) {
  try {
    return value instanceof Class;
  } catch {
    return false;
  }
}

/** @type {(value: object, options: object) => string | null} */
function classNameOf(value, options) {
  for (let holder = value; holder !== null; holder = Object.getPrototypeOf(holder)) {
    const own = Object.getOwnPropertyDescriptor(holder, 'constructor');
    // The browser host may have made `Promise.prototype.constructor` a getter: see browser/task-context.js.
    const Class = own?.get && holder === Promise.prototype ? Promise : own?.value;
    if (typeof Class === 'function' && Class.name !== '' && isInstance(value, Class)) return String(Class.name);
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return null;
  const origin = classNameOf(prototype, options) ?? inspect(prototype, { ...options, customInspect: false, depth: -1 });
  return `${classOf(value)} <${origin}>`;
}

/** @type {(walk: Walk, value: any, className: string | null) => string} */
function tagOf(walk, value, className) {
  const tag = value[Symbol.toStringTag];
  if (typeof tag !== 'string' || tag === className) return '';
  const property = Object.getOwnPropertyDescriptor(value, Symbol.toStringTag);
  return property && (property.enumerable || walk.showHidden) ? '' : tag;
}

class Walker {
  /** @param {any} options */
  constructor(options) {
    /** What a custom inspect function is handed. */
    this.options = options;
    /** @type {Map<object, number>} The objects that contain themselves, numbered. */
    this.cycles = new Map();
    /** @type {Walk} */
    this.walk = {
      ...options,
      maxArrayLength: Math.max(0, options.maxArrayLength ?? Infinity),
      maxStringLength: options.maxStringLength ?? Infinity,
      child: (value, indent = 2) => this.child(value, indent),
      ancestors: [], indent: 0, level: 0, lastOpened: 0,
    };
  }

  get isTooDeep() {
    return this.walk.depth !== null && this.walk.level > this.walk.depth;
  }

  /** @type {(value: unknown, indent: number) => string} */
  child(value, indent) {
    const { walk } = this;
    walk.level++;
    walk.indent += indent;
    try {
      return this.show(value);
    } finally {
      walk.level--;
      walk.indent -= indent;
    }
  }

  /** @type {(value: any) => string} */
  show(value) {
    const { walk } = this;
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return showPrimitive(walk, value);
    // Looking at a proxy's target runs none of its traps.
    let target = value;
    let kind;
    while ((kind = classOf(target)) === 'Proxy') {
      const parts = proxyParts(target);
      if (!parts) return walk.stylize('<Revoked Proxy>', 'special');
      if (walk.showProxy) return this.showProxy(parts);
      [target] = parts;
    }
    const hook = walk.customInspect && target[custom];
    if (typeof hook === 'function' && hook !== inspect && target.constructor?.prototype !== target) {
      const depth = walk.depth === null ? null : walk.depth - walk.level;
      const result = hook.call(value, depth, { ...this.options }, inspect);
      if (typeof result !== 'object') return String(result).replaceAll('\n', `\n${' '.repeat(walk.indent)}`);
      if (result !== value) return this.show(result);
    }
    if (!walk.ancestors.includes(target)) return this.showObject(target, kind);
    if (!this.cycles.has(target)) this.cycles.set(target, this.cycles.size + 1);
    return walk.stylize(`[Circular *${this.cycles.get(target)}]`, 'special');
  }

  /** @type {(parts: object[]) => string} */
  showProxy(parts) {
    if (this.isTooDeep) return this.walk.stylize('Proxy [Array]', 'special');
    return arrange(this.walk, { open: 'Proxy [', isList: true }, parts.map((part) => this.child(part, 2)));
  }

  /** @type {(value: any, kind: string) => string} */
  showObject(value, kind) {
    const { walk } = this;
    const className = classNameOf(value, this.options);
    const tag = tagOf(walk, value, className);
    const subject = { value, kind, className, tag, keys: ownKeys(value, walk.showHidden) };
    const shape = shapeOf(walk, subject);
    const { head, style, keys, items, getters = [], isList } = shape;
    const styledHead = head && style ? walk.stylize(head, style) : head;

    walk.ancestors.push(value);
    try {
      const inherited = walk.showHidden && !this.isTooDeep ? showInherited(walk, value) : [];
      const isEmpty = !items && keys.length + getters.length + inherited.length === 0;
      if (isEmpty) return styledHead ?? shape.open + (isList ? ']' : '}');
      if (this.isTooDeep) {
        if (kind === 'RegExp' && styledHead) return styledHead;
        const name = label(subject).trimEnd();
        return walk.stylize(className === null ? name : `[${name}]`, 'special');
      }
      walk.lastOpened = walk.level;
      const contents = items?.() ?? [];
      const properties = [
        ...getters.map((key) => `${walk.stylize(`[${key}]`, 'string')}: ${walk.child(value[key])}`),
        ...keys.map((key) => showProperty(walk, value, key, isList)),
        ...inherited,
      ];
      const parts = this.inOrder(contents, properties, isList);
      if (this.cycles.has(value)) {
        const mark = walk.stylize(`<ref *${this.cycles.get(value)}>`, 'special');
        if (walk.compact === true) shape.open = `${mark} ${shape.open}`;
        else shape.head = head ? `${mark} ${head}` : mark;
      }
      return arrange(walk, shape, parts, value);
    } finally {
      walk.ancestors.pop();
    }
  }

  /** @type {(contents: string[], properties: string[], isList?: boolean) => string[]} */
  inOrder(contents, properties, isList) {
    const { sorted } = this.walk;
    if (!sorted) return contents.concat(properties);
    const compare = sorted === true ? undefined : sorted;
    return isList ? contents.concat(properties.sort(compare)) : contents.concat(properties).sort(compare);
  }
}

/**
 * @param {unknown} value
 * @param {any} [given] The options, or in the old form `showHidden`, with `depth` and `colors` after it.
 * @param {...any} positional
 * @returns {string}
 */
function inspect(value, given, ...positional) {
  /** @type {any} */
  const options = { stylize: plain, ...defaults };
  if (positional[0] !== undefined) options.depth = positional[0];
  if (positional[1] !== undefined) options.colors = positional[1];
  Object.assign(options, typeof given === 'boolean' ? { showHidden: given } : given);
  if (options.colors) options.stylize = colored;
  return new Walker(options).show(value);
}

Object.assign(inspect, { custom, colors, styles });
Object.defineProperty(inspect, 'defaultOptions', {
  get: () => defaults,
  set(options) {
    require('./validate').validateObject(options, 'options');
    Object.assign(defaults, options);
  },
});

module.exports = { inspect };
