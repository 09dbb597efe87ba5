// What a specifier means to a browser: a URL, whose file is always an ES module.

const { read } = require('native:modules');
const { parse } = require('native:url');
const { unsupported } = require('../../shared/unsupported');
const { toPath } = require('../../shared/file-url');

/** @type {(address: string, base: string) => { url: string, path: string }} */
function locate(address, base) {
  const url = parse(address, base)?.[0];
  if (!url?.startsWith('file:///')) throw unsupported(`scripts that are not local files: ${address}`);
  return { url, path: toPath(url.replace(/[?#].*/s, '')) };
}

/** @type {(specifier: string, base: string, attributes: Record<string, string>) => any} */
function find(specifier, base, attributes) {
  if (!/^(\.{0,2}\/|[a-z][a-z\d+.-]*:)/i.test(specifier)) {
    throw new TypeError(`Failed to resolve module specifier "${specifier}". It must start with "/", "./" or "../".`);
  }
  if (attributes.type) throw unsupported(`imports of type "${attributes.type}" in a browser`);
  const { url, path } = locate(specifier, base);
  return require('../../node/internal/modules/graph').addModule(url, read(path));
}

module.exports = { find, locate };
