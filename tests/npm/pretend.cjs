// Preloaded, this makes Node and npm believe that they are on the system that PRETEND describes.
'use strict';

const fs = require('node:fs');

const { platform = 'linux', arch = 'x64', glibc } = JSON.parse(process.env.PRETEND ?? '{}');
Object.defineProperties(process, { platform: { value: platform }, arch: { value: arch } });
const sharedObjects = glibc ? [] : ['/lib/ld-musl-x86_64.so.1'];
process.report.getReport = () => ({ header: { glibcVersionRuntime: glibc }, sharedObjects });

// npm looks in `ldd` before it asks for the report.
const { readFileSync } = fs;
Object.assign(fs, {
  /** @param {Parameters<typeof readFileSync>} args */
  readFileSync: (...args) => (args[0] === '/usr/bin/ldd' && !glibc ? 'musl' : readFileSync(...args)),
});
