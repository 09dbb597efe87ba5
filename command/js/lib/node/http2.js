// node:http2 can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { declareRefusing } = require('../shared/unsupported');

/** Packages take these apart as they load. Only the names of the pseudo-headers and of a few others are here. */
exports.constants = /** @type {Record<string, string>} */ ({});
const HEADERS = ':status :method :authority :scheme :path :protocol content-length content-type expect';
for (const header of HEADERS.split(' ')) {
  exports.constants[`HTTP2_HEADER_${header.replace(':', '').replace('-', '_').toUpperCase()}`] = header;
}
exports.sensitiveHeaders = Symbol('sensitiveHeaders');

declareRefusing(exports, 'http2', `
  connect createServer createSecureServer getDefaultSettings getPackedSettings getUnpackedSettings
  performServerHandshake Http2ServerRequest Http2ServerResponse
`);
