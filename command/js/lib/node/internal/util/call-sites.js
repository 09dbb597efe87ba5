// util.getCallSites.

const { toCallSites } = require('../../../shared/call-site');
const { scriptFrames } = require('../../../shared/stack');
const { validateBoolean, validateInteger, validateObject } = require('../../../shared/validate');

/** @type {Map<string, string>} By file, in the order in which they were first asked about. */
const scriptIds = new Map();

/** @type {(frameCount?: any, options?: any) => object[]} */
exports.getCallSites = function getCallSites(frameCount = 10, options = undefined) {
  if (options === undefined && typeof frameCount === 'object') [frameCount, options] = [10, frameCount];
  if (options !== undefined) validateObject(options, 'options');
  if (options?.sourceMap !== undefined) validateBoolean(options.sourceMap, 'options.sourceMap');
  validateInteger(frameCount, 'frameCount', 1, 200);
  return toCallSites(scriptFrames()).slice(0, frameCount).map((site) => {
    const scriptName = site.getFileName() ?? '';
    if (!scriptIds.has(scriptName)) scriptIds.set(scriptName, `${scriptIds.size + 1}`);
    return {
      __proto__: null,
      functionName: site.getFunctionName() ?? '',
      scriptId: scriptIds.get(scriptName),
      scriptName,
      lineNumber: site.getLineNumber(),
      columnNumber: site.getColumnNumber(),
      column: site.getColumnNumber(),
    };
  });
};
