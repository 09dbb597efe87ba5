// Tells whether the binary can run here.
'use strict';

/** The same as Node's own builds need. tools/portable-cargo.sh builds for it. */
const OLDEST_GLIBC = '2.28';

/** @type {Partial<Record<string, string>>} */
const SYSTEM_NAMES = { darwin: 'macOS', win32: 'Windows' };

/** @returns {string | undefined} The name of this system, if the binary cannot run on it. */
function unsupportedSystem() {
  if (process.platform !== 'linux') return SYSTEM_NAMES[process.platform] ?? process.platform;
  if (process.arch !== 'x64') return `Linux on ${process.arch}`;
  const report = /** @type {{ header: { glibcVersionRuntime?: string } }} */ (process.report.getReport());
  const glibc = report.header.glibcVersionRuntime;
  if (glibc === undefined) return 'a Linux without glibc, such as Alpine';
  return minorOf(glibc) < minorOf(OLDEST_GLIBC) ? `Linux with glibc ${glibc}` : undefined;
}

/** @param {string} version */
function minorOf(version) {
  return Number(version.split('.')[1]);
}

module.exports = { OLDEST_GLIBC, unsupportedSystem };
