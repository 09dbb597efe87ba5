// Runs the entry: a page, or a lone script as the only thing in an empty body.

const { checkpoint, clicks, queueDomTask, whenQuiet } = require('native:browser');
const realm = require('native:realm');
const { listenersOf } = require('../web/event-target');

const page = { readyState: 'loading', hasDocument: false };

/** A script that leaves the document alone pays for no DOM, and gets no tasks for its events. */
function runLoneScript() {
  try {
    require('native:modules').runScript(realm.scriptName, realm.scriptSource());
  } catch (error) {
    require('./errors').reportError(error);
  }
  checkpoint();
  const isAwaited = ['DOMContentLoaded', 'load', 'pageshow'].some((type) => listenersOf(globalThis).count(type) > 0);
  if (!isAwaited && !page.hasDocument) return void (page.readyState = 'complete');
  queueDomTask(() => require('./dom/loading').endParsing(), 'DOMContentLoaded');
  queueDomTask(() => require('./dom/loading').endLoading(), 'load');
}

/** @type {(message: string) => never} */
function refuse(message) {
  realm.write(2, `error: ${message}\n`);
  return realm.exit(2);
}

/** @type {(selector: string) => void} */
function planClick(selector) {
  try {
    require('./dom/selectors').matcher(selector, require('./dom/item').root);
  } catch (error) {
    refuse(`--click: ${/** @type {Error} */ (error).message}`);
  }
  whenQuiet(() => {
    const target = getDocument().querySelector(selector);
    if (!target) refuse(`--click: no element matches '${selector}'`);
    require('./dom/input').clickAsUser(require('./dom/wrappers').itemOf(target), selector);
  }, `press ${selector}`);
}

const isPage = () => /\.html?$/i.test(realm.scriptName);

function getDocument() {
  const { ELEMENT, DOCTYPE, Item, root } = require('./dom/item');
  if (!page.hasDocument && !isPage()) {
    const { insert, tree } = require('./dom/tree');
    const html = new Item(ELEMENT, 'html');
    tree.isParsing = true;
    for (const name of ['head', 'body']) insert(html, new Item(ELEMENT, name));
    for (const item of [new Item(DOCTYPE, 'html'), html]) insert(root, item);
    tree.isParsing = false;
  }
  page.hasDocument = true;
  return require('./dom/wrappers').wrap(root);
}

function load() {
  clicks.forEach(planClick);
  if (isPage()) require('./dom/loading').parsePage();
  else runLoneScript();
}

module.exports = { getDocument, load, page, refuse };
