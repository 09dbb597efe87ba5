// The browser host inside a Web Worker: its globals, and the hooks that Rust calls.

const native = require('native:messaging');
const { runScript } = require('native:modules');
const realm = require('native:realm');
const { defineLazy } = require('../shared/lazy');
const { serialize } = require('../web/clone/serialize');
const { EventTarget } = require('../web/event-target');
const { becomeGlobal, hooks } = require('./global-scope');
const { reportOf, setErrorReporter } = require('./errors');
const { requireMessage, transferListOf } = require('./messaging/arguments');
const { receive, send } = require('./messaging/ports');

const { DOMException } = /** @type {any} */ (globalThis);
const [owner, name] = native.joinOwner();
const scripts = () => require('./messaging/scripts');

class WorkerGlobalScope extends EventTarget {
  constructor() {
    super();
    throw new TypeError('Illegal constructor');
  }
}
becomeGlobal(class DedicatedWorkerGlobalScope extends WorkerGlobalScope {});

/** @type {(message: unknown, options?: unknown) => void} */
function postMessage(message, options = undefined) {
  requireMessage('DedicatedWorkerGlobalScope', arguments.length);
  send(owner, message, transferListOf('DedicatedWorkerGlobalScope', options));
}

function close() {
  native.closeWorker();
}

/** @param {unknown[]} urls */
function importScripts(...urls) {
  const failure = "Failed to execute 'importScripts' on 'WorkerGlobalScope'";
  for (const href of urls.map((url) => scripts().resolve(url, failure))) {
    const script = scripts().load(href);
    if ('problem' in script) throw new DOMException(`${failure}: ${script.problem}`, 'NetworkError');
    runScript(script.name, script.source);
  }
}

const makeLocation = () => require('./location').makeLocation(scripts().ownUrl());

Object.assign(globalThis, { name, postMessage, close, importScripts });
defineLazy(globalThis, { WorkerGlobalScope: () => WorkerGlobalScope, location: makeLocation }, false);

setErrorReporter((/** @type {any} */ { error, ...details }) => {
  const text = details.text ?? reportOf(error, 'Uncaught ');
  native.postError(owner, serialize({ ...details, text }).data);
});

function main() {
  // A message is a task, so none arrives until the script and its microtasks have run.
  native.start(owner, (data, ports) => receive(globalThis, data, ports));
  runScript(realm.scriptName, realm.scriptSource());
}

module.exports = { ...hooks, main };
