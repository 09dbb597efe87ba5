// URL, with what only a browser has on it.

const { defineLazy } = require('../../shared/lazy');
const { URL } = require('../../web/url');

defineLazy(URL, {
  createObjectURL: () => require('./blob').createObjectURL,
  revokeObjectURL: () => require('./blob').revokeObjectURL,
});

module.exports = { URL };
