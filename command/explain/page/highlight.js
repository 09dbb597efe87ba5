// Colours only: a wrong guess here changes no character of the source.

/** @typedef {{ kind: string, text: string }} Token */

const KEYWORDS = `async await break case catch class const continue debugger default delete do else export extends false
  finally for from function if import in instanceof let new null of return static super switch this throw true try
  typeof undefined var void while yield`.split(/\s+/);

/** By the class that colours each. The first that matches wins. */
const TOKEN_KINDS = {
  comment: /\/\/.*|^#!.*|\/\*[^]*?(?:\*\/|$)/,
  string: /"(?:\\[^]|[^"\\\n])*"?|'(?:\\[^]|[^'\\\n])*'?|`(?:\\[^]|[^`\\])*`?/,
  pattern: /\/(?<=(?:[(,=:[!&|?{;>]|return)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/[\\\n])+\/[a-z]*/,
  number: /\d[\w.]*/,
  keyword: new RegExp(`(?<![^.]\\.)(?:${KEYWORDS.join('|')})(?![\\w$])`),
  call: /[\w$]+(?=\()/,
  plain: /[\w$]+|\s+|[^]/,
};

const TOKEN = new RegExp(Object.values(TOKEN_KINDS).map(({ source }) => `(${source})`).join('|'), 'g');

/**
 * The tokens of each line.
 * @param {string} source
 */
export function highlight(source) {
  const kinds = Object.keys(TOKEN_KINDS);
  /** @type {Token[][]} */
  const lines = [[]];
  for (const [token, ...groups] of source.replaceAll('\r\n', '\n').replace(/\n$/, '').matchAll(TOKEN)) {
    const kind = kinds[groups.findIndex((group) => group !== undefined)];
    token.split('\n').forEach((text, index) => {
      if (index > 0) lines.push([]);
      const line = lines[lines.length - 1];
      const last = line.at(-1);
      if (last?.kind === kind) last.text += text;
      else line.push({ kind, text });
    });
  }
  return lines;
}
