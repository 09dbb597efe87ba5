// Stands in for the preloaded library in a plain run, and writes the hooks' reports to a file. See plain.rs.
'use strict';

const { openSync, writeSync } = require('node:fs');
const { threadId } = require('node:worker_threads');

// Taken now, before a test can replace it.
const { bigint: now } = process.hrtime;
const THREADS_PER_PROCESS = 2 ** 16;

/**
 * @param {string} settings
 * @param {string} log
 * @param {() => void} hideOption Keeps later children from loading this script.
 * @returns {import('../../runners/tests.cjs').Native}
 */
module.exports = function plain(settings, log, hideOption) {
  const thread = process.pid * THREADS_PER_PROCESS + threadId;
  const fd = openSync(log, 'a');
  let backlog = '';
  return {
    isPlain: true,
    scope: () => 0,
    settings: () => settings,
    // A runner's workers have to load the script, and the children of a test must not.
    enter: hideOption,
    leave() {},
    setOwnerSource() {},
    draw() {},
    report(json) {
      backlog += `${thread} ${now()} ${json}\n`;
      try {
        writeSync(fd, backlog);
        backlog = '';
      } catch {
        // A test has mocked the file system. The lines wait for a later report.
      }
    },
  };
};
