// Reads the declarations in a `style` attribute.

/** @type {(name: unknown) => string} */
const normalName = (name) => (`${name}`.startsWith('--') ? `${name}` : `${name}`.toLowerCase());

/** @returns {Map<string, string>} */
function parseStyle(text = '') {
  const declarations = new Map();
  for (const [declaration] of text.matchAll(/(?:"[^"]*"|'[^']*'|\([^)]*\)|[^;])+/g)) {
    const [, name, value] = /^\s*([\w-]+)\s*:(.*)$/s.exec(declaration) ?? [];
    if (value?.trim()) declarations.set(normalName(name), value.trim());
  }
  return declarations;
}

module.exports = { normalName, parseStyle };
