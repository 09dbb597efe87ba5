// Loads a page: parses it, runs its scripts, and fires the events up to `load`.

const { checkpoint, queueDomTask } = require('native:browser');
const { Event } = require('../../web/event');
const { fire } = require('../dispatch');
const { exitWithError, page } = require('../page');
const { getDocument } = require('./document');
const { root } = require('./item');
const { kindOf, run, runLater, waiting } = require('./scripts');

/** @typedef {{ script: import('./item').Item, end: number }} Parsed */

/** @type {Parsed[]} */
const deferred = [];

/** @param {string} state */
function setReadyState(state) {
  page.readyState = state;
  fire(getDocument(), new Event('readystatechange'));
}

function endParsing() {
  setReadyState('interactive');
  for (const { script, end } of deferred) run(script, end);
  fire(getDocument(), new Event('DOMContentLoaded', { bubbles: true }));
}

function endLoading() {
  waiting.onNone = waiting.count > 0 ? () => void queueDomTask(endLoading, 'load') : () => {};
  if (waiting.count > 0) return;
  setReadyState('complete');
  // These two are fired at the window, yet name the document as their target.
  for (const type of ['load', 'pageshow']) {
    fire(globalThis, Object.defineProperty(new Event(type), 'target', { value: getDocument() }));
  }
}

function readSteps() {
  try {
    return require('./markup').stepsOf(require('./source').text);
  } catch (error) {
    return exitWithError(/** @type {Error} */ (error).message);
  }
}

function parsePage() {
  /** @type {Parsed[]} */
  const asyncScripts = [];
  for (const parsed of require('./markup').build(readSteps(), root)) {
    const { script, end } = parsed;
    const [kind, { attributes }] = [kindOf(script), script];
    // Mutation observers are told of the parsed nodes before the script runs.
    checkpoint();
    if (!kind || !script.isConnected) continue;
    const canWait = kind === 'module' || attributes.has('src');
    if (canWait && attributes.has('async')) asyncScripts.push(parsed);
    else if (canWait && (kind === 'module' || attributes.has('defer'))) deferred.push(parsed);
    else run(script, end);
  }
  checkpoint();
  queueDomTask(endParsing, 'finish parsing');
  for (const { script, end } of asyncScripts) runLater(script, end);
  if (waiting.count > 0) endLoading();
  else queueDomTask(endLoading, 'load');
}

module.exports = { endLoading, endParsing, parsePage };
