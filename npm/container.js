// Writes the command that runs phaseloop in a container, for the user to paste into a shell.
'use strict';

const path = require('node:path');

const OLDEST_NODE = 20;

/** @param {string[]} args */
function containerCommand(args) {
  const project = projectFolder();
  const subfolder = path.relative(project, process.cwd()).split(path.sep).join('/');
  const script = [
    // Standard output is for the report.
    'npm install --no-save >&2',
    ...(subfolder ? [`cd ${quoteForSh(subfolder)}`] : []),
    // The name must never be looked up in the registry.
    `exec npx --no-install phaseloop ${args.map(quoteForSh).join(' ')}`.trimEnd(),
  ];
  const image = `node:${Math.max(OLDEST_NODE, parseInt(process.versions.node))}`;
  // The second volume hides this system's node_modules, whose native addons would not load there.
  const folders = ['-v', `${project}:/app`, '-v', '/app/node_modules', '-w', '/app'];
  const docker = ['docker', 'run', '--rm', '--init', '--platform', 'linux/amd64', ...folders, image];
  const quote = process.platform === 'win32' ? quoteForWindows : quoteForSh;
  return [...docker, 'sh', '-c', script.join(' && ')].map(quote).join(' ');
}

/** The folder that this package is installed in, if the user is somewhere inside it. */
function projectFolder() {
  const [owner] = __dirname.split(`${path.sep}node_modules${path.sep}`);
  return process.cwd().startsWith(owner + path.sep) ? owner : process.cwd();
}

/** @param {string} word */
function quoteForSh(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
}

/**
 * cmd and PowerShell have only double quotes in common.
 * @param {string} word
 */
function quoteForWindows(word) {
  return /^[\w:./\\-]+$/.test(word) ? word : `"${word.replace(/(\\*)"/g, '$1$1\\"')}"`;
}

module.exports = { containerCommand };
