// The agents of node:http and node:https. Packages make them as they load, and they do nothing until a request.

const EventEmitter = require('../events');
const { declareRefusing } = require('../../shared/unsupported');
const { inherit } = require('./streams/base');

/** @type {(name: string, defaultPort: number, Parent?: Function) => any} */
exports.makeAgentClass = (name, defaultPort, Parent = EventEmitter) => {
  /** @type {any} */
  const Agent = /** @this {any} */ function Agent(/** @type {any} */ options) {
    if (!(this instanceof Agent)) return new (/** @type {any} */ (Agent))(options);
    EventEmitter.call(this);
    Object.assign(this, {
      defaultPort, protocol: `${name}:`, options: { ...options }, requests: {}, sockets: {}, freeSockets: {},
      keepAlive: options?.keepAlive ?? false, maxSockets: options?.maxSockets || Infinity,
    });
  };
  // It never has a socket to destroy.
  inherit(Agent, Parent, { destroy() {} });
  declareRefusing(Agent.prototype, `${name}.Agent.prototype`, 'addRequest createConnection createSocket getName');
  return Object.assign(Agent, { defaultMaxSockets: Infinity });
};
