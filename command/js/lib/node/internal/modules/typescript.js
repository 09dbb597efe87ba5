// TypeScript runs as the JavaScript that is left when its types are blanked.

const native = require('native:modules');

const errors = () => require('../../../shared/errors');

/**
 * @param {string} source
 * @param {string} name What an error calls the source.
 */
function strip(source, name) {
  const [outcome, text, position] = native.stripTypes(source);
  if (outcome === 'stripped') return text;
  if (outcome === 'tooLarge') {
    throw require('../../../shared/unsupported').unsupported(`TypeScript in a file as large as ${name}`);
  }
  const code = outcome === 'invalid' ? 'ERR_INVALID_TYPESCRIPT_SYNTAX' : 'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX';
  throw require('../../../shared/stack').withPlace(errors().nodeError(SyntaxError, code, text), `${name}:${position}`);
}

/**
 * Stacks and `explain` go on showing the source as it was written.
 * @param {string} source
 * @param {string} name What it is compiled under as CommonJS or as a script.
 * @param {string} url What it is compiled under as a module.
 */
exports.toJavaScript = (source, name, url) => {
  if (name.includes('/node_modules/')) {
    const message = `Stripping types is currently unsupported for files under node_modules, for "${name}"`;
    throw errors().nodeError(Error, 'ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING', message);
  }
  native.declareOriginal(name, source);
  native.declareOriginal(url, source);
  return strip(source, name);
};

/** @type {(code: string, options?: any) => string} */
exports.stripTypeScriptTypes = function stripTypeScriptTypes(code, options = {}) {
  const { validateBoolean, validateObject, validateString } = require('../../../shared/validate');
  validateString(code, 'code');
  validateObject(options, 'options');
  const { mode = 'strip', sourceMap = false, sourceUrl = '' } = options;
  if (mode === 'transform') throw require('../../../shared/unsupported').unsupported("TypeScript's transform mode");
  if (mode !== 'strip') throw errors().invalidArgValue('options.mode', mode, "must be one of: 'strip', 'transform'");
  validateBoolean(sourceMap, 'options.sourceMap');
  validateString(sourceUrl, 'options.sourceUrl');
  if (sourceMap) throw errors().invalidArgValue('options.sourceMap', sourceMap, 'must be one of: false, undefined');
  return strip(code, sourceUrl || '<anonymous>') + (sourceUrl && `\n\n//# sourceURL=${sourceUrl}`);
};
