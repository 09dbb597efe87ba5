// Tests the tarball that TARBALL names, with the launcher on the Node that runs this file.
'use strict';

const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { after, test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');

const project = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "it's a project ")));
after(() => fs.rmSync(project, { recursive: true }));
const launcher = path.join(project, 'node_modules/.bin/phaseloop');
const PATH = `${path.dirname(process.execPath)}:${process.env.PATH}`;
// Without the second, a Node that is started here would report to this one's test runner.
const env = { ...process.env, PATH, NODE_TEST_CONTEXT: undefined };

/**
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
function run(command, args, options) {
  return spawnSync(command, args, { cwd: project, env, ...options, encoding: 'latin1' });
}

/** @param {object} system */
function pretending(system) {
  const preload = `--require ${JSON.stringify(path.join(__dirname, 'pretend.cjs'))}`;
  return { env: { ...env, PRETEND: JSON.stringify(system), NODE_OPTIONS: preload } };
}

/** @param {import('node:child_process').SpawnSyncOptions} [options] */
function install(options) {
  const flags = ['--save-dev', '--ignore-scripts', '--offline', '--no-audit', '--no-fund'];
  const { status, stderr } = run('npm', ['install', ...flags, String(process.env.TARBALL)], options);
  assert.equal(status, 0, stderr);
}

/** @param {string} source */
function script(source) {
  fs.writeFileSync(path.join(project, 'script.js'), source);
  return 'script.js';
}

/**
 * Starts a command in a process group of its own, as a shell does.
 * @param {string} command
 * @param {string[]} args
 */
function start(command, args) {
  const child = spawn(command, args, { cwd: project, env, detached: true });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  // The pipes close only once the binary has gone too.
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, output }));
  return { pid: Number(child.pid), ended, printed: Promise.race([once(child.stdout, 'data'), ended]) };
}

/**
 * Has the launcher run a script, and waits until that is ready for signals.
 * @param {string} source
 */
async function startScript(source) {
  const started = start(launcher, ['run', script(`${source}; console.log('up');`)]);
  await started.printed;
  return started;
}

fs.writeFileSync(path.join(project, 'package.json'), '{}');
install();

test('the package has no scripts', () => {
  assert.equal(require(path.join(project, 'node_modules/phaseloop/package.json')).scripts, undefined);
});

test('arguments, streams and the exit code pass unchanged', () => {
  const file = script(`
    process.stdout.write(require('fs').readFileSync(0));
    console.error(JSON.stringify(process.argv.slice(2)));
    process.exitCode = 42;`);
  const [input, args] = [Buffer.alloc(300_000, '\xff\0\r\n', 'latin1'), ['', 'a b', '$HOME', '*']];
  const { status, stdout, stderr } = run(launcher, ['run', file, ...args], { input });
  assert.deepEqual({ status, stderr }, { status: 42, stderr: `${JSON.stringify(args)}\n` });
  assert.ok(stdout === input.toString('latin1'));
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  test(`${signal} ends the binary, and the caller sees that`, { timeout: 20_000 }, async () => {
    const { pid, ended } = await startScript('setTimeout(() => {}, 30_000)');
    process.kill(pid, signal);
    assert.deepEqual(await ended, { code: null, signal, output: 'up\n' });
  });

  for (const [receiver, sign] of Object.entries({ process: 1, 'process group': -1 })) {
    test(`${signal} to the ${receiver} arrives once`, async () => {
      const { pid, ended } = await startScript(`
        const timer = setTimeout(() => {}, 30_000);
        process.on('${signal}', () => { console.log('got'); clearTimeout(timer); setTimeout(() => {}, 300); })`);
      process.kill(sign * pid, signal);
      assert.deepEqual(await ended, { code: 0, signal: null, output: 'up\ngot\n' });
    });
  }
}

test('Ctrl-Z stops a child binary until it is resumed', { skip: Boolean(process.execve) }, async () => {
  const { pid, ended } = await startScript('setTimeout(() => {}, 1500)');
  process.kill(pid, 'SIGTSTP');
  await sleep(500);
  const binary = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim();
  const status = fs.readFileSync(`/proc/${binary}/status`, 'utf8');
  process.kill(pid, 'SIGCONT');
  assert.match(status, /^State:\tT/m);
  assert.equal((await ended).code, 0);
});

test("a hunt still reports when npm repeats the terminal's Ctrl-C", async () => {
  const file = script("require('fs').writeFileSync('started', ''); for (;;);");
  // Unlike Debian's sh, bash replaces itself with the command, which then gets what npm passes on.
  const args = ['--script-shell', 'bash', 'phaseloop', 'hunt', '--', 'node', file];
  const { pid, ended } = start('npx', args);
  const endedEarly = ended.then(() => 'ended');
  while (!fs.existsSync(path.join(project, 'started'))) assert.ok(!(await Promise.race([sleep(20), endedEarly])));
  process.kill(-pid, 'SIGINT');
  assert.match((await ended).output, /Interrupted/);
});

const UNSUPPORTED = {
  macOS: { platform: 'darwin', arch: 'arm64' },
  Windows: { platform: 'win32' },
  'a Linux without glibc, such as Alpine': {},
  'Linux on arm64': { arch: 'arm64', glibc: '2.36' },
  'Linux with glibc 2.27': { glibc: '2.27' },
};
for (const [name, system] of Object.entries(UNSUPPORTED)) {
  test(`on ${name} it offers a container`, () => {
    // On a pretended Windows, npm cannot find this system's files.
    if (name !== 'Windows') install(pretending(system));
    const { status, stdout, stderr } = run(launcher, ['hunt', '--', 'npm', 'test'], pretending(system));
    assert.deepEqual({ status, stdout }, { status: 2, stdout: '' });
    assert.ok(stderr.startsWith(`phaseloop: cannot run on ${name}. `), stderr);
    assert.match(stderr, /^ {2}docker run .* phaseloop hunt -- npm test['"]$/m);
  });
}

test('glibc 2.28 is new enough', () => {
  assert.equal(run(launcher, ['--version'], pretending({ glibc: '2.28' })).status, 0);
});

test("the container gets the project, the user's folder and the user's arguments", () => {
  const [stubs, cwd] = [path.join(project, 'stubs'), path.join(project, 'a package')];
  const bodies = {
    docker: 'while [ "$1" != -v ]; do shift; done; echo "$2"; while [ "$1" != sh ]; do shift; done; exec "$@"',
    npm: 'echo installed',
    npx: 'printf "%s\\n" "$PWD" "$@"',
  };
  [stubs, cwd].forEach((folder) => fs.mkdirSync(folder));
  for (const [name, body] of Object.entries(bodies)) {
    fs.writeFileSync(path.join(stubs, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  const args = ['hunt', '--test', 'it\'s "$HOME" & `more`', '--', 'npm', 'test', ''];
  const { stderr } = run(launcher, args, { ...pretending(UNSUPPORTED.macOS), cwd });
  const { stdout } = run('/bin/sh', ['-c', stderr.slice(stderr.indexOf('docker run'))], {
    env: { PATH: `${stubs}:/bin` },
  });
  assert.deepEqual(stdout.split('\n'), [`${project}:/app`, cwd, '--no-install', 'phaseloop', ...args, '']);
});

test('a binary that cannot be started is an error', (t) => {
  const binary = path.join(project, 'node_modules/phaseloop/bin/phaseloop');
  fs.chmodSync(binary, 0o644);
  t.after(() => fs.chmodSync(binary, 0o755));
  const { status, stderr } = run(launcher, ['--version']);
  assert.equal(status, 126);
  assert.match(stderr, /^phaseloop: cannot start the binary: EACCES/);
});
