// The browser host: the hooks that Rust calls for a page. The entry is an HTML file, or a script in an empty body.

const { checkpoint, clicks, queueDomTask, whenQuiet } = require('native:browser');
const realm = require('native:realm');
const { listenersOf } = require('../web/event-target');
const { hooks } = require('./global-scope');
const { exitWithError, isPage, page } = require('./page');

require('./globals');

/** If the script never uses the document, the DOM is not loaded and no tasks are queued for its events. */
function runLoneScript() {
  try {
    require('native:modules').runScript(realm.scriptName, realm.scriptSource());
  } catch (error) {
    require('./errors').reportError(error);
  }
  checkpoint();
  const isAwaited = ['DOMContentLoaded', 'load', 'pageshow'].some((type) => listenersOf(globalThis).count(type) > 0);
  if (!isAwaited && !page.hasDocument) return void (page.readyState = 'complete');
  queueDomTask(() => require('./dom/loading').endParsing(), 'finish parsing');
  queueDomTask(() => require('./dom/loading').endLoading(), 'load');
}

/** @type {(selector: string) => void} */
function planClick(selector) {
  try {
    require('./dom/selectors').matcher(selector, require('./dom/item').root);
  } catch (error) {
    exitWithError(`--click: ${/** @type {Error} */ (error).message}`);
  }
  whenQuiet(() => {
    const target = require('./dom/document').getDocument().querySelector(selector);
    if (!target) exitWithError(`--click: no element matches '${selector}'`);
    require('./dom/input').clickAsUser(require('./dom/wrappers').itemOf(target), selector);
  }, `press ${selector}`);
}

function main() {
  clicks.forEach(planClick);
  if (isPage()) require('./dom/loading').parsePage();
  else runLoneScript();
}

module.exports = { ...hooks, main };
