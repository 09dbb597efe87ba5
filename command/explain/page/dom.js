// Text from a recording reaches the document only as text nodes and attribute values, never as markup.

/** Characters that are invisible, break a line or turn the text around. */
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x08\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** How much of one line is drawn. */
export const LONGEST_LINE = 2000;

/**
 * The text with what cannot be printed spelled as its escape.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\n') return '\\n';
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/**
 * What follows the part that is drawn of a line this long.
 * @param {number} length
 */
export function leftOut(length) {
  return length > LONGEST_LINE ? ` … ${length - LONGEST_LINE} more characters` : '';
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.map((child) => (typeof child === 'string' ? visible(child) : child)));
  return made;
}

/**
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  const shown = visible(text);
  if (target.textContent !== shown) target.textContent = shown;
}

/**
 * Lights an element, for the eye and for a screen reader alike.
 * @param {Element} target
 * @param {boolean} current
 */
export function setCurrent(target, current) {
  target.ariaCurrent = current ? 'true' : null;
}
