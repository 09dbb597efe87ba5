// Where in the script an error was thrown.

const { sourceOf } = require('native:modules');

/** @param {string} stack Returns its innermost position in the script's own code. */
function placeOf(stack) {
  for (const [, file, line, column] of stack.matchAll(/^ +at (?:.*? \((?=.*\)$))?(.+?):(\d+):(\d+)\)?$/gm)) {
    const text = sourceOf(file)?.split(/\r\n|[\n\r]/)[Number(line) - 1];
    if (text !== undefined) return { file, line: Number(line), column: Number(column), text };
  }
  return undefined;
}

module.exports = { placeOf };
