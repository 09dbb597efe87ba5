// The state of the page. It is kept out of dom/, so that a script that never uses the DOM does not load it.

const realm = require('native:realm');

const page = { readyState: 'loading', hasDocument: false };

/** @type {(message: string) => never} */
function exitWithError(message) {
  realm.write(2, `error: ${message}\n`);
  return realm.exit(2);
}

const isPage = () => /\.html?$/i.test(realm.scriptName);

module.exports = { exitWithError, isPage, page };
