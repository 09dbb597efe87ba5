// URL, with the static methods that only a browser has.

const { defineLazy } = require('../../shared/lazy');
const { URL } = require('../../web/url');

defineLazy(URL, {
  createObjectURL: () => require('./blob').createObjectURL,
  revokeObjectURL: () => require('./blob').revokeObjectURL,
});

module.exports = { URL };
