// Stands in for the preloaded library: it logs every call, and hands the option and the scope on to child processes.
'use strict';

const { ChildProcess } = require('node:child_process');
const { subscribe } = require('node:diagnostics_channel');
const { openSync, writeSync } = require('node:fs');
const { getEnvironmentData, setEnvironmentData, threadId } = require('node:worker_threads');

const { FAKE_LOG, FAKE_SETTINGS, FAKE_SCOPE } = process.env;
const option = `--require ${__filename}`;
const fd = openSync(FAKE_LOG, 'a');
const thread = `${process.pid}.${threadId}`;
const startedBy = getEnvironmentData('fake scope') ?? Number(FAKE_SCOPE ?? 0);
const open = [];
let ownerSource = () => 0;
let backlog = '';

const innermost = () => open.at(-1)?.id ?? startedBy;

function log(event) {
  backlog += `${JSON.stringify({ ...event, thread })}\n`;
  try {
    writeSync(fd, backlog);
    backlog = '';
  } catch {
    // mock-fs is on. The lines wait for a later event.
  }
}

// A fixture marks a place by publishing here. The log says whose work that was.
subscribe('mark', (label) => {
  const leaves = open.filter(({ id }) => !open.some(({ parent }) => parent === id));
  log({ type: 'mark', label, id: leaves.length > 1 ? ownerSource() : innermost() });
});

const { spawn } = ChildProcess.prototype;
ChildProcess.prototype.spawn = function (options) {
  const given = options.envPairs.find((pair) => pair.startsWith('NODE_OPTIONS='))?.slice('NODE_OPTIONS='.length);
  options.envPairs = [
    ...options.envPairs.filter((pair) => !/^(NODE_OPTIONS|FAKE_SCOPE)=/.test(pair)),
    `NODE_OPTIONS=${given?.includes(option) ? given : [option, given].filter(Boolean).join(' ')}`,
    `FAKE_SCOPE=${innermost()}`,
  ];
  return spawn.call(this, options);
};

const native = {
  scope: () => startedBy,
  settings: () => FAKE_SETTINGS,
  enter(id, parent) {
    open.push({ id, parent });
    setEnvironmentData('fake scope', innermost());
    log({ type: 'enter', id, parent });
  },
  leave(id) {
    open.splice(open.findIndex((scope) => scope.id === id), 1);
    setEnvironmentData('fake scope', innermost());
    log({ type: 'leave', id });
  },
  setOwnerSource: (source) => void (ownerSource = source),
  draw() {},
  report: (json) => void log(JSON.parse(json)),
};
require('../../../hunt/runners/main.cjs').start(native, option);
