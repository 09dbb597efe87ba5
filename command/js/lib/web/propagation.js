// Dispatch as a browser does it: down a chain of parents, and up again.

const { PHASES, stateOf } = require('./event');
const { listenersOf } = require('./event-target');

/**
 * Yields after each listener, so that the caller can put a checkpoint there.
 * @param {object} target
 * @param {object} event
 * @param {{ parentOf(target: any): object | null | undefined, reportError(error: unknown): void }} host
 */
exports.dispatchInSteps = function* dispatchInSteps(target, event, host) {
  const state = stateOf(event);
  const parents = [];
  for (let parent = host.parentOf(target); parent; parent = host.parentOf(parent)) parents.push(parent);
  Object.assign(state, { target, path: [target, ...parents] });

  const visits = [
    ...parents.toReversed().map((node) => ({ node, phase: PHASES.CAPTURING_PHASE, capture: true })),
    { node: target, phase: PHASES.AT_TARGET, capture: true },
    { node: target, phase: PHASES.AT_TARGET, capture: false },
    ...(state.bubbles ? parents : []).map((node) => ({ node, phase: PHASES.BUBBLING_PHASE, capture: false })),
  ];
  for (const { node, phase, capture } of visits) {
    if (state.stopsAfterTarget) break;
    state.moveTo(node, phase);
    const listeners = listenersOf(node);
    for (const entry of listeners.of(state.type)) {
      if (entry.isRemoved || entry.capture !== capture || (state.stopsAtOnce && !entry.unstoppable)) continue;
      if (entry.once) listeners.remove(entry);
      state.inPassiveListener = Boolean(entry.passive);
      try {
        if (typeof entry.callback === 'function') entry.callback.call(node, event);
        else entry.callback.handleEvent(event);
      } catch (error) {
        host.reportError(error);
      }
      yield;
    }
  }
  state.moveTo(null, PHASES.NONE);
  Object.assign(state, { inPassiveListener: false, stopsAfterTarget: false, stopsAtOnce: false });
};
