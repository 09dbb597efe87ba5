// The source text of the `assert(...)` call that is failing.

const { sourceOf } = require('native:modules');

const CALLEE = /[\w$]+(?:\.[\w$]+)*(?=\()/g;
const STRING_OR_BRACKET = /(["'`])(?:\\.|(?!\1)[^\\])*\1|[()]/gs;

/** @type {(source: string, from: number) => number} */
function endOfCall(source, from) {
  let depth = 0;
  for (const { 0: token, index } of source.slice(from).matchAll(STRING_OR_BRACKET)) {
    if (token === '(') depth++;
    if (token === ')' && --depth === 0) return from + index + 1;
  }
  return -1;
}

/** The engine reports a position somewhere inside the call, so this looks for the calls that enclose it. */
exports.failingCall = () => {
  const [, file, line, column] = /^ +at (?:.*? \()?(.+):(\d+):(\d+)\)?$/m.exec(String(new Error().stack)) ?? [];
  const lines = sourceOf(file ?? '')?.split('\n').slice(Number(line) - 1);
  if (!lines?.length) return undefined;
  const source = lines.join('\n');
  const around = [...lines[0].matchAll(CALLEE)]
    .map(({ 0: callee, index }) => ({ callee, start: index, end: endOfCall(source, index) }))
    .filter(({ start, end }) => start < Number(column) && Number(column) <= end);
  const call = around.findLast(({ callee }) => /\b(assert|ok|strict)$/.test(callee)) ?? around.at(-1);
  return call && source.slice(call.start, call.end);
};
