// The hooks of a worker's realm: those of the Node host, but the script starts from the first poll.

const native = require('native:worker');
const host = require('../host');
const process = require('../../process');
const { deserialize } = require('../../../web/clone/deserialize');
const { openPorts } = require('./port');
const thread = require('./thread-data');

/** Only the main thread may do what affects the whole process. */
function restrictProcess() {
  for (const name of ['abort', 'chdir']) {
    const refuse = () => {
      const message = `process.${name}() is not supported in workers`;
      throw require('../../../shared/errors').nodeError(TypeError, 'ERR_WORKER_UNSUPPORTED_OPERATION', message);
    };
    process[name] = Object.assign(refuse, { disabled: true });
  }
  // These would watch for signals.
  process.removeAllListeners('newListener').removeAllListeners('removeListener');
}

/** @param {import('native:ports').ReceivedMessage} setup */
function begin([data, ends]) {
  const { env, loadFailure, ...threadData } = deserialize(data, openPorts(ends));
  Object.assign(thread, threadData);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  restrictProcess();
  require('../process/uncaught').setFatalReporter((thrown) => {
    native.report('error', require('./worker-error').packThrown(thrown));
  });
  native.report('online', undefined);
  if (loadFailure !== undefined) throw require('./worker-error').unpackThrown(loadFailure);
  require('../modules/main').run();
}

Object.assign(exports, host, { main: () => native.inFirstPoll(begin) });
