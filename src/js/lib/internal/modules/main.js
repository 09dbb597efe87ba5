// Runs the entry script.

const realm = require('native:realm');

exports.run = () => {
  /** @param {string} name */
  const load = (name) => require(`../../node/${name.replace(/^node:/, '')}`);
  new Function('require', '__filename', realm.scriptSource())(load, realm.scriptName);
};
