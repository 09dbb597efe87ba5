// What an XMLHttpRequest makes of a body, for each `responseType`.

const { encodingName, makeDecoder } = require('native:bytes');
const { unsupported } = require('../../shared/unsupported');
const { toText } = require('./body');

/** @type {Record<string, (bytes: Uint8Array, mimeType: string) => unknown>} */
const RESPONSE_TYPES = {
  text(bytes, mimeType) {
    const encoding = encodingName(/;\s*charset="?([\w.:-]+)/i.exec(mimeType)?.[1] ?? '') ?? 'utf-8';
    return makeDecoder(encoding, false, false)?.(bytes, true) ?? toText(bytes);
  },
  json(bytes) {
    try {
      return JSON.parse(toText(bytes));
    } catch {
      return null;
    }
  },
  arraybuffer: (bytes) => bytes.slice().buffer,
  blob: (bytes, mimeType) => new (require('../messaging/blob').Blob)([bytes], { type: mimeType.split(';')[0] }),
  document(_, mimeType) {
    if (/html|xml/.test(mimeType)) throw unsupported('documents as responses of XMLHttpRequest');
    return null;
  },
};

module.exports = { RESPONSE_TYPES };
