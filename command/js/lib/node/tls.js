// node:tls can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { declareMissing, declareRefusing } = require('../shared/unsupported');

Object.assign(exports, {
  CLIENT_RENEG_LIMIT: 3, CLIENT_RENEG_WINDOW: 600, DEFAULT_ECDH_CURVE: 'auto', DEFAULT_MIN_VERSION: 'TLSv1.2',
  DEFAULT_MAX_VERSION: 'TLSv1.3',
});
declareMissing(exports, 'tls', 'DEFAULT_CIPHERS rootCertificates');
declareRefusing(exports, 'tls', `
  getCiphers getCertificateCompressionAlgorithms getCACertificates setDefaultCACertificates convertALPNProtocols
  checkServerIdentity createSecureContext SecureContext TLSSocket Server createServer connect
`);
