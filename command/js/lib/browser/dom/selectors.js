// CSS selectors, compiled to tests. Any other pseudo-class throws an error that names it.

const { unsupported } = require('../../shared/unsupported');
const {
  COMMENT, HTML, childrenOf, domError, elementsBelow, isChecked, isControl, isDisabled, isElement, nearest, root,
  tokensIn,
} = require('./item');

/** @typedef {import('./item').Item} Item */
/** @typedef {(item: Item, scope: Item) => boolean} Test */

const ESCAPE = String.raw`\\(?:[\da-fA-F]{1,6}\s?|[^])`;
const NAME = String.raw`(?:--|-?(?:[a-zA-Z_\u0080-\uffff]|${ESCAPE}))(?:[-\w\u0080-\uffff]|${ESCAPE})*`;
const VALUE = String.raw`(?:(${NAME})|"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)')`;
const [TYPE, ID_OR_CLASS, ATTRIBUTE, PSEUDO, COMBINATOR, COMMA, CLOSE, AN_PLUS_B, SPACE] = [
  String.raw`\*|${NAME}`,
  `([#.])(${NAME})`,
  String.raw`\[\s*(${NAME})\s*(?:([~|^$*]?=)\s*${VALUE}\s*(i)?\s*)?(?:\]|$)`,
  String.raw`:(:?${NAME})(\()?`,
  String.raw`\s*([>+~])\s*|\s+(?![\s,)]|$)`,
  String.raw`\s*,`,
  String.raw`\s*(?:\)|$)`,
  String.raw`\s*(?:(odd)|(even)|([+-]?\d*)n(?:\s*([+-])\s*(\d+))?|([+-]?\d+))`,
  String.raw`\s*`,
].map((source) => new RegExp(source, 'y'));

/** @type {(text: string) => string} */
const unescaped = (text) => text.replace(/\\(?:([\da-f]{1,6})\s?|([^]))/gi,
  (_, hex, plain) => plain ?? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)));

/** @type {Record<string, (actual: string, wanted: string) => boolean>} */
const OPERATORS = {
  '=': (actual, wanted) => actual === wanted,
  '~=': (actual, wanted) => tokensIn(actual).includes(wanted),
  '|=': (actual, wanted) => actual === wanted || actual.startsWith(`${wanted}-`),
  '^=': (actual, wanted) => wanted !== '' && actual.startsWith(wanted),
  '$=': (actual, wanted) => wanted !== '' && actual.endsWith(wanted),
  '*=': (actual, wanted) => wanted !== '' && actual.includes(wanted),
};

/** @type {(item: Item, fromEnd: boolean, ofType: boolean, most?: number) => number} Counts no further than `most`. */
function indexAmongSiblings(item, fromEnd, ofType, most = Infinity) {
  const direction = fromEnd ? 'next' : 'previous';
  let place = 1;
  for (let other = item[direction]; other && place <= most; other = other[direction]) {
    if (isElement(other) && (!ofType || other.name === item.name)) place++;
  }
  return place;
}

/** @type {Record<string, Test>} */
const STATES = Object.setPrototypeOf({
  root: (/** @type {Item} */ item) => item.parent === root,
  scope: (/** @type {Item} */ item, /** @type {Item} */ scope) => (scope === root ? item.parent : item) === scope,
  empty: (/** @type {Item} */ item) => childrenOf(item).every((it) => it.type === COMMENT),
  focus: (/** @type {Item} */ item) => root.state.focused === item,
  enabled: (/** @type {Item} */ item) => isControl(item) && !isDisabled(item),
  checked: isChecked,
  disabled: isDisabled,
}, null);

/** @type {(left: Test, combinator: string, right: Test) => Test} */
function combine(left, combinator, right) {
  const direction = combinator === ' ' || combinator === '>' ? 'parent' : 'previous';
  const isTransitive = combinator === ' ' || combinator === '~';
  return (item, scope) => {
    if (!right(item, scope)) return false;
    if (isTransitive) return nearest(item[direction], (it) => isElement(it) && left(it, scope), direction) !== null;
    const neighbour = nearest(item[direction], isElement, direction);
    return neighbour !== null && left(neighbour, scope);
  };
}

class Parser {
  at = 0;

  /** @param {string} text */
  constructor(text) { this.text = text; }

  /** @param {RegExp} pattern */
  take(pattern) {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** @returns {never} */
  fail() { throw domError('SyntaxError', `'${this.text}' is not a valid selector.`); }

  /** @returns {Test} */
  list(isRelative = false) {
    /** @type {Test[]} */
    const tests = [];
    do {
      this.take(SPACE);
      const leading = isRelative && (this.take(COMBINATOR)?.[1] ?? ' ');
      let test = leading ? combine(STATES.scope, leading, this.compound()) : this.compound();
      for (let match; (match = this.take(COMBINATOR));) test = combine(test, match[1] ?? ' ', this.compound());
      tests.push(test);
    } while (this.take(COMMA));
    return (item, scope) => tests.some((test) => test(item, scope));
  }

  /** @returns {Test} */
  compound() {
    /** @type {Test[]} */
    const tests = [];
    const type = this.take(TYPE)?.[0];
    if (type) tests.push(hasName(unescaped(type)));
    for (let test; (test = this.simple());) tests.push(test);
    if (tests.length === 0) this.fail();
    return (item, scope) => tests.every((test) => test(item, scope));
  }

  /** @returns {Test | undefined} */
  simple() {
    let match;
    if ((match = this.take(ID_OR_CLASS))) {
      return match[1] === '#' ? hasAttribute('id', '=', match[2]) : hasAttribute('class', '~=', match[2]);
    }
    if ((match = this.take(ATTRIBUTE))) {
      return hasAttribute(unescaped(match[1]), match[2], match[3] ?? match[4] ?? match[5], Boolean(match[6]));
    }
    if (!(match = this.take(PSEUDO))) return undefined;
    if (!match[2]) return stateTest(match[1].toLowerCase());
    const test = this.functional(match[1].toLowerCase());
    return this.take(CLOSE) ? test : this.fail();
  }

  /** @type {(name: string) => Test} */
  functional(name) {
    if (/^(is|where|not|has)$/.test(name)) {
      const test = this.list(name === 'has');
      if (name === 'has') return (item) => elementsBelow(item.parent ?? item).some((other) => test(other, item));
      return (item, scope) => test(item, scope) !== (name === 'not');
    }
    const [isNth, last, ofType] = /^nth-(last-)?(?:child|(of-type))$/.exec(name) ?? [];
    if (!isNth) throw unsupported(`the selector :${name}()`);
    const [, odd, even, factor, sign = '+', offset = '0', only] = this.take(AN_PLUS_B) ?? this.fail();
    if (/^\s+of\s/.test(this.text.slice(this.at))) throw unsupported(`the selector :${name}(… of …)`);
    const step = odd || even ? 2 : only ? 0 : Number(/\d/.test(factor) ? factor : `${factor}1`);
    const start = odd ? 1 : Number(only ?? sign + offset);
    return (item) => {
      const distance = indexAmongSiblings(item, Boolean(last), Boolean(ofType), step > 0 ? Infinity : start) - start;
      return distance === 0 || (distance % step === 0 && distance / step > 0);
    };
  }
}

/** @type {(name: string) => Test} */
function stateTest(name) {
  const [, end, ofType] = /^(first|last|only)-(?:child|(of-type))$/.exec(name) ?? [];
  if (!end && !STATES[name]) throw unsupported(`the selector :${name}`);
  const ends = end === 'only' ? [false, true] : [end === 'last'];
  return STATES[name] ?? ((item) =>
    ends.every((fromEnd) => indexAmongSiblings(item, fromEnd, Boolean(ofType), 1) === 1));
}

/** @type {(name: string) => (item: Item) => boolean} */
function hasName(name) {
  const lower = name.toLowerCase();
  return (item) => name === '*' || item.name === (item.namespace === HTML ? lower : name);
}

/** @type {(name: string, operator?: string, value?: string, ignoresCase?: boolean) => Test} */
function hasAttribute(name, operator, value = '', ignoresCase = false) {
  const fold = (/** @type {string} */ text) => (ignoresCase || name === 'type' ? text.toLowerCase() : text);
  const [wanted, lower] = [fold(unescaped(value)), name.toLowerCase()];
  return ({ attributes, namespace }) => {
    const actual = attributes.get(namespace === HTML ? lower : name);
    return actual !== undefined && (!operator || OPERATORS[operator](fold(actual), wanted));
  };
}

/** @type {(selector: unknown, scope: Item) => (item: Item) => boolean} */
function matcher(selector, scope) {
  const parser = new Parser(`${selector}`);
  const test = parser.list();
  if (parser.text.slice(parser.at).trim()) parser.fail();
  return (item) => isElement(item) && test(item, scope);
}

module.exports = { hasName, matcher };
