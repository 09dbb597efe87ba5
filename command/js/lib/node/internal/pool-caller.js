// Names a computing job of the pool for traces.

/**
 * All jobs with the same caller are attributed to the line that started the first.
 * @param {string} module
 * @param {string} name
 * @returns {import('native:crypto').Caller}
 */
exports.callerOf = (module, name) => {
  /** @type {unknown} */
  let site;
  return { api: `${module}.${name}`, locate: () => (site ??= require('../../shared/stack').describe(name)) };
};
