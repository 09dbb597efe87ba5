// Loads the entry.

const realm = require('native:realm');

exports.load = () => require('native:modules').runScript(realm.scriptName, realm.scriptSource());
