const { URL, URLSearchParams } = require('../web/url');
const { toPath, toUrl } = require('../shared/file-url');
const { defineLazy } = require('../shared/lazy');
const { declareMissing, unsupported } = require('../shared/unsupported');

const errors = () => require('../shared/errors');
const legacy = () => require('./internal/url/legacy');

/** @param {{ windows?: boolean }} [options] */
function refuseWindows(options) {
  if (options?.windows) throw unsupported('Windows paths in file URLs');
}

/** @type {(url: any, options?: { windows?: boolean }) => string} */
function fileURLToPath(url, options) {
  refuseWindows(options);
  if (typeof url === 'string') url = new URL(url);
  if (!url?.href || !url.protocol) throw errors().invalidArgType('path', ['string', 'URL'], url);
  if (url.protocol !== 'file:') {
    throw errors().nodeError(TypeError, 'ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file');
  }
  if (url.hostname !== '') {
    const message = `File URL host must be "localhost" or empty on ${require('./process').platform}`;
    throw errors().nodeError(TypeError, 'ERR_INVALID_FILE_URL_HOST', message);
  }
  return toPath(`file://${url.pathname}`);
}

/** @type {(path: string, options?: { windows?: boolean }) => object} */
function pathToFileURL(path, options) {
  refuseWindows(options);
  require('../shared/validate').validateString(path, 'path');
  const resolved = /** @type {any} */ (require('./path')).resolve(path);
  return new URL(toUrl(path.endsWith('/') && resolved !== '/' ? `${resolved}/` : resolved));
}

module.exports = { URL, URLSearchParams, pathToFileURL, fileURLToPath };
defineLazy(module.exports, {
  Url: () => legacy().Url,
  parse: () => legacy().parse,
  format: () => legacy().format,
  resolve: () => legacy().resolve,
  resolveObject: () => legacy().resolveObject,
});
declareMissing(module.exports, 'url', 'URLPattern domainToASCII domainToUnicode fileURLToPathBuffer urlToHttpOptions');
