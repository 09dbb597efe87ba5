const { threadId } = require('native:worker');
const { defineLazy } = require('../shared/lazy');
const { MessageChannel, MessagePort, receiveMessageOnPort } = require('./internal/messaging/port');
const thread = require('./internal/messaging/thread-data');
const { declareMissing } = require('../shared/unsupported');
const { isObject, uncloneable, untransferable } = require('../web/clone/marks');

module.exports = {
  isInternalThread: false,
  isMainThread: threadId === 0,
  threadId,
  threadName: thread.name,
  parentPort: thread.parentPort,
  workerData: thread.workerData,
  resourceLimits: thread.resourceLimits,
  MessageChannel,
  MessagePort,
  receiveMessageOnPort,

  /** @param {unknown} object */
  markAsUncloneable(object) {
    if (isObject(object)) uncloneable.add(object);
  },

  /** @param {unknown} object */
  markAsUntransferable(object) {
    if (isObject(object)) untransferable.add(object);
  },

  /** @param {unknown} object */
  isMarkedAsUntransferable: (object) => isObject(object) && untransferable.has(object),

  /** @param {unknown} key */
  getEnvironmentData: (key) => thread.environmentData.get(key),

  /** @type {(key: unknown, value?: unknown) => void} */
  setEnvironmentData(key, value) {
    if (value === undefined) thread.environmentData.delete(key);
    else thread.environmentData.set(key, value);
  },

  locks: {},
};

defineLazy(module.exports, {
  Worker: () => require('./internal/messaging/worker').Worker,
  SHARE_ENV: () => require('./internal/messaging/worker-options').SHARE_ENV,
  BroadcastChannel: () => require('./internal/messaging/broadcast').BroadcastChannel,
});
declareMissing(module.exports, 'worker_threads', 'moveMessagePortToContext postMessageToThread');
declareMissing(module.exports.locks, 'worker_threads.locks', 'query request');
