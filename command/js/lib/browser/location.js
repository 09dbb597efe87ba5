// The `location` of a page or a worker. It can be read, but there is no navigation.

const { declareRefusing, unsupported } = require('../shared/unsupported');
const { URL } = require('../web/url');

const set = () => {
  throw unsupported('navigation');
};

/** @param {string} href */
exports.makeLocation = (href) => {
  /** @type {any} */
  const url = new URL(href);
  const location = { toString: () => url.href };
  for (const part of 'href origin protocol host hostname port pathname search hash'.split(' ')) {
    Object.defineProperty(location, part, { get: () => url[part], set, enumerable: true });
  }
  declareRefusing(location, 'location', 'assign reload replace');
  return location;
};
