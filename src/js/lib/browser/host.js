// The browser host: the hooks that Rust calls.

const realm = require('native:realm');

realm.setStackFormatter(Error);
if (realm.isSimulated) require('../internal/simulated');

exports.main = () => require('native:modules').runScript(realm.scriptName, realm.scriptSource());

/** @param {unknown} thrown */
exports.uncaught = (thrown) => void realm.write(2, require('../internal/crash-report').describe(thrown));
