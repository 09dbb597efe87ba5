// Text from a recording reaches the document only as text nodes and attribute values, never as markup.

/** Characters that are invisible, break a line or change the direction of the text. */
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x08\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** How much of one line is drawn. */
export const LONGEST_LINE = 2000;

/**
 * Replaces each unprintable character with its escape sequence.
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
 * The suffix that says how much of a line of this length is not drawn.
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
 * Marks an element as the current one, both visually and for screen readers.
 * @param {Element} target
 * @param {boolean} current
 */
export function setCurrent(target, current) {
  target.ariaCurrent = current ? 'true' : null;
}
