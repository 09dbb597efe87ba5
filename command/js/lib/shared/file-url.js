// Converts between absolute paths and `file:` URLs, as strings.

/** @param {string} character */
const escape = (character) => (character === '~' ? '%7E' : encodeURIComponent(character));

/** @param {string} path */
exports.toUrl = (path) => `file://${path.toWellFormed().replace(/[^\w!$&'()*+,\-./:;=@]/gu, escape)}`;

/** @param {string} href With an empty host. */
exports.toPath = (href) => {
  const path = href.slice('file://'.length).replace(/[?#].*/, '');
  if (/%2f/i.test(path)) {
    const message = 'File URL path must not include encoded / characters';
    throw require('./errors').nodeError(TypeError, 'ERR_INVALID_FILE_URL_PATH', message);
  }
  return decodeURIComponent(path);
};
