// Script elements: which of them run, and where their code comes from.

const { checkpoint, queueDomTask } = require('native:browser');
const native = require('native:modules');
const realm = require('native:realm');
const { unsupported } = require('../../shared/unsupported');
const { Event } = require('../../web/event');
const { fire } = require('../dispatch');
const { root, textOf } = require('./item');
const { wrap } = require('./wrappers');

/** @typedef {import('./item').Item} Item */

const CLASSIC = /^((text|application)\/(x-)?(java|ecma)script|text\/(jscript|livescript|javascript1\.[0-5])|)$/;

const source = () => require('./source');
/** @param {unknown} error */
const report = (error) => require('../errors').reportError(error);
let inlineModules = 0;

/** @type {(script: Item) => 'classic' | 'module' | 'importmap' | undefined} */
function kindOf({ attributes }) {
  const type = attributes.get('type')?.trim().toLowerCase() ?? '';
  if (type === 'module' || type === 'importmap') return type;
  return CLASSIC.test(type) && !attributes.has('nomodule') ? 'classic' : undefined;
}

/** @type {(script: Item, name: string, code: string) => void} */
function runClassic(script, name, code) {
  const outer = root.state.currentScript;
  root.state.currentScript = script;
  try {
    native.runScript(name, code);
  } catch (error) {
    report(error);
  }
  root.state.currentScript = outer;
}

/** @type {(url: string, code: string) => void} */
function runModule(url, code) {
  try {
    const record = require('../../node/internal/modules/graph').addModule(url, code);
    const { finished } = require('../../node/internal/modules/esm').evaluatorOf(record)();
    let isReported = true;
    Promise.prototype.then.call(finished, undefined, (error) => isReported || report(error));
    native.hasFinished(finished);
    isReported = false;
  } catch (error) {
    report(error);
  }
}

/** @type {(script: Item, end?: number) => void} `end` is the index after its end tag, if it is in the page's text. */
function runInline(script, end) {
  const isModule = kindOf(script) === 'module';
  const classicName = end === undefined ? source().nameUnplaced('script') : realm.scriptName;
  const name = isModule ? `${source().pageUrl()}#${++inlineModules}` : classicName;
  let code = textOf(script);
  if (end !== undefined) code = source().inPlace(name, code, source().text.lastIndexOf('</', end - 1) - code.length);
  if (isModule) runModule(name, code);
  else runClassic(script, name, code);
}

/** @type {(script: Item, address: string) => void} */
function runFile(script, address) {
  let file, code;
  try {
    file = require('./modules').locate(address, source().pageUrl());
    code = native.read(file.path);
  } catch (error) {
    realm.write(2, `Failed to load a script: ${/** @type {Error} */ (error).message}\n`);
    return void fire(wrap(script), new Event('error'));
  }
  if (kindOf(script) === 'module') runModule(file.url, code);
  else runClassic(script, file.path, code);
  checkpoint();
  fire(wrap(script), new Event('load'));
}

/** @type {(script: Item, end?: number) => void} No other script may be running. */
function run(script, end) {
  const address = script.attributes.get('src');
  if (kindOf(script) === 'importmap') report(unsupported('import maps'));
  else if (address === undefined) runInline(script, end);
  else runFile(script, address);
  checkpoint();
}

/** Counts the scripts that are queued as tasks. `load` waits for them. */
const waiting = { count: 0, onNone: () => {} };

/** @type {(script: Item, end?: number) => void} */
function runLater(script, end) {
  waiting.count++;
  queueDomTask(() => {
    run(script, end);
    if (--waiting.count === 0) waiting.onNone();
  }, `script ${script.attributes.get('src') ?? 'module'}`);
}

/** @param {Item} script An element that a script has inserted, or has given code or a `src`. */
function startInserted(script) {
  const isFile = script.attributes.has('src');
  if (script.state.hasStarted || !script.isConnected || !kindOf(script) || (!isFile && !textOf(script))) return;
  script.state.hasStarted = true;
  if (isFile || kindOf(script) !== 'classic') runLater(script);
  else runInline(script);
}

module.exports = { kindOf, run, runLater, startInserted, waiting };
