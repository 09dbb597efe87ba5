// node:https can be loaded, as many packages load it without using it. Using it is for `hunt`.

const { defineLazy } = require('../shared/lazy');
const { declareRefusing } = require('../shared/unsupported');

/** @type {any} */
const https = {};
module.exports = https;

defineLazy(https, {
  Agent: () => require('./internal/agent').makeAgentClass('https', 443, require('./http').Agent),
  globalAgent: () => new https.Agent({ keepAlive: true }),
});
declareRefusing(https, 'https', 'Server createServer get request');
