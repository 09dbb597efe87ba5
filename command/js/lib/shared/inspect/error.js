// How an error is shown: its stack, then the properties that the stack does not already show.

/** @import { Shape, Walk } from './types' */

const FRAME = '\n    at';
const FEWEST_SHARED_FRAMES = 4;

/**
 * An error is shown when something has gone wrong, so a getter that throws must not prevent it.
 * @type {(error: any, key: string) => any}
 */
function peek(error, key) {
  try {
    return error[key];
  } catch {
    return undefined;
  }
}

/** @param {unknown} error */
function headingOf(error) {
  try {
    return Error.prototype.toString.call(error);
  } catch {
    return 'Error';
  }
}

const stackGetter = Object.getOwnPropertyDescriptor(Error.prototype, 'stack')?.get;

/** @type {(walk: Walk, error: any) => string} */
function stackOf(walk, error) {
  const stack = Object.getPrototypeOf(error) ? peek(error, 'stack') : error.stack ?? stackGetter?.call(error);
  const heading = headingOf(error);
  if (typeof stack === 'string' && stack) return stack;
  return stack && stack !== error ? `${heading}\n    ${walk.child(stack, 4)}` : heading;
}

/**
 * Names the error's class, where the stack only has the name it inherited.
 * @type {(stack: string, name: unknown, className: string | null, label: (fallback: string) => string) => string}
 */
function withClassName(stack, name, className, label) {
  const stated = className === null ? /^\w*Error(?=:|\n|$)/.exec(stack)?.[0] ?? '' : name;
  if (typeof stated !== 'string') return stack;
  const isUsual = stated.endsWith('Error') && stack.startsWith(stated) && /^(:|\n|$)/.test(stack.slice(stated.length));
  if (className !== null && !isUsual) return stack;
  const actual = label(stated || 'Error').trimEnd();
  return (actual.includes(stated) ? actual : `${actual} [${stated}]`) + stack.slice(stated.length);
}

/** @type {(walk: Walk, frames: string[], cause: unknown) => string[]} */
function withoutFramesOfCause(walk, frames, cause) {
  const stack = cause instanceof Error && peek(cause, 'stack');
  if (typeof stack !== 'string' || !stack.includes(FRAME)) return frames;
  const causeFrames = stack.slice(stack.indexOf(FRAME) + 1).split('\n');
  for (let start = 0; start < frames.length; start++) {
    const match = causeFrames.indexOf(frames[start]);
    let run = 0;
    while (match >= 0 && start + run < frames.length && frames[start + run] === causeFrames[match + run]) run++;
    if (run < FEWEST_SHARED_FRAMES) continue;
    const note = walk.stylize(`    ... ${run - 2} lines matching cause stack trace ...`, 'undefined');
    return frames.toSpliced(start + 1, run - 2, note);
  }
  return frames;
}

/** @type {(walk: Walk, error: any, own: Shape['keys'], className: string | null, label: any) => Shape} */
exports.errorShape = (walk, error, own, className, label) => {
  const stack = stackOf(walk, error);
  const isInStack = (/** @type {string | symbol} */ key) => key === 'stack'
    || ((key === 'name' || key === 'message') && typeof peek(error, key) === 'string' && stack.includes(error[key]));
  const keys = walk.showHidden ? [...new Set(['stack', ...own])] : own.filter((key) => !isInStack(key));
  if (Object.hasOwn(error, 'cause') && !keys.includes('cause')) keys.push('cause');
  if (Object.hasOwn(error, 'errors') && Array.isArray(peek(error, 'errors')) && !keys.includes('errors')) {
    keys.push('errors');
  }

  let head = withClassName(stack, peek(error, 'name') ?? 'Error', className, label);
  const message = peek(error, 'message');
  const messageAt = typeof message === 'string' ? head.indexOf(message) : -1;
  const framesAt = head.indexOf(FRAME, messageAt > 0 ? messageAt + message.length : 0);
  if (framesAt < 0) {
    head = `[${head}]`;
  } else {
    const frames = withoutFramesOfCause(walk, head.slice(framesAt + 1).split('\n'), peek(error, 'cause'));
    head = [head.slice(0, framesAt), ...frames].join('\n');
  }
  return { head: head.replaceAll('\n', `\n${' '.repeat(walk.indent)}`), open: '{', keys };
};
