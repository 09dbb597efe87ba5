#!/usr/bin/env node
// What `npx phaseloop` starts. npm refuses a package that names another system, and with it the
// whole `npm install`. So this package names none, and the system is checked here.
'use strict';

const path = require('node:path');
const { containerCommand } = require('./container.js');
const { handOver } = require('./hand-over.js');
const { OLDEST_GLIBC, unsupportedSystem } = require('./system.js');

const USAGE_ERROR = 2;

const args = process.argv.slice(2);
const system = unsupportedSystem();
if (system === undefined) {
  handOver(path.join(__dirname, 'phaseloop'), args);
} else {
  console.error(
    `phaseloop: cannot run on ${system}. It needs Linux on x86-64, with glibc ${OLDEST_GLIBC} or later.\n` +
      `Run it in a container instead:\n\n  ${containerCommand(args)}`,
  );
  process.exitCode = USAGE_ERROR;
}
