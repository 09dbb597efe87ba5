// Node's DOMException also takes `{ name, cause }` in place of a name. The engine's does not.

/** @param {any} Plain The engine's class. */
exports.withOptions = (Plain) => {
  const DOMException = new Proxy(Plain, {
    construct(_, [message, options], Class) {
      if (typeof options !== 'object' || options === null) return Reflect.construct(Plain, [message, options], Class);
      const error = Reflect.construct(Plain, [message, `${options.name}`], Class);
      if (!('cause' in options)) return error;
      return Object.defineProperty(error, 'cause', { value: options.cause, writable: true, configurable: true });
    },
  });
  Plain.prototype.constructor = DOMException;
  return DOMException;
};
