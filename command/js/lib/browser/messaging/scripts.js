// Finding a worker's scripts: in local files, or behind Blob URLs.

const { readObjectUrl } = require('native:messaging');
const { read, realPath } = require('native:modules');
const { scriptName } = require('native:realm');
const { unsupported } = require('../../shared/unsupported');
const { toPath, toUrl } = require('../../shared/file-url');
const { URL } = require('../../web/url');

const { DOMException } = /** @type {any} */ (globalThis);

/** The URL of the page or, in a worker, of the worker's script. */
function ownUrl() {
  if (scriptName.startsWith('blob:')) return scriptName;
  return toUrl(scriptName.startsWith('/') ? scriptName : (realPath('.') ?? '/'));
}

/** @type {(reference: unknown, failure: string) => string} `failure` begins the message of what it throws. */
function resolve(reference, failure) {
  const href = URL.parse(`${reference}`, ownUrl())?.toString();
  if (!href) throw new DOMException(`${failure}: The URL '${reference}' is invalid.`, 'SyntaxError');
  if (href.startsWith('blob:') || href.startsWith('file:///')) return href;
  throw unsupported(`worker scripts from ${href.split(':', 1)[0]}: URLs, only from local files and Blob URLs`);
}

/** @type {(href: string) => { name: string, source: string } | { problem: string }} */
function load(href) {
  if (href.startsWith('blob:')) {
    const source = readObjectUrl(href.split('#', 1)[0]);
    return source === undefined ? { problem: `no Blob has the URL ${href}` } : { name: href, source };
  }
  try {
    const name = toPath(href);
    return { name, source: read(name) };
  } catch (error) {
    return { problem: /** @type {Error} */ (error).message };
  }
}

module.exports = { load, ownUrl, resolve };
