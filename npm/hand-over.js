// Runs the binary as if the user had started it: with the same streams, signals and exit status.
//
// Nothing here may touch `process.stdout` or its kin, as Node would make a pipe non-blocking.
'use strict';

const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');

/** As from a shell. */
const CANNOT_EXECUTE = 126;
const SIGNAL_EXIT = 128;

/** @type {NodeJS.Signals[]} */
const FORWARDED = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2', 'SIGCONT', 'SIGWINCH'];

/**
 * @param {string} binary
 * @param {string[]} args
 */
function handOver(binary, args) {
  try {
    // Node aborts if `execve` fails.
    fs.accessSync(binary, fs.constants.X_OK);
  } catch (error) {
    return cannotStart(/** @type {Error} */ (error));
  }
  if (process.execve) process.execve(binary, [binary, ...args], process.env);
  else runAsChild(binary, args);
}

/**
 * For a Node older than 22.15, which cannot replace itself.
 * @param {string} binary
 * @param {string[]} args
 */
function runAsChild(binary, args) {
  for (const signal of FORWARDED) process.on(signal, () => child.kill(signal));
  // The kernel drops SIGTSTP for a process that has no terminal's session to be resumed from.
  process.on('SIGTSTP', () => {
    child.kill('SIGSTOP');
    process.kill(process.pid, 'SIGSTOP');
  });
  // In our process group it would get each Ctrl-C twice: from the terminal, and from us.
  const child = spawn(binary, args, { stdio: 'inherit', detached: true });
  child.on('error', cannotStart);
  child.on('exit', (code, signal) => {
    if (signal === null) process.exit(code);
    // This counts for the few signals that Node ignores.
    process.exitCode = SIGNAL_EXIT + os.constants.signals[signal];
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  });
}

/** @param {Error} error */
function cannotStart(error) {
  console.error(`phaseloop: cannot start the binary: ${error.message}`);
  process.exitCode = CANNOT_EXECUTE;
}

module.exports = { handOver };
