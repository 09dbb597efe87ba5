// Runs a real runner on the fixtures, in a folder of its own, and reads what the hooks reported.
'use strict';

const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const path = require('node:path');

class Project {
  /** `install` is the folder with the runner's lock file, and `alias` its name there, if that is another. */
  constructor(t, { runner, install, alias = runner, node = process.execPath, flags = [] }) {
    this.folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), 'runners-')));
    t.after(() => fs.rmSync(this.folder, { recursive: true }));
    fs.cpSync(path.join(__dirname, 'fixtures'), this.folder, { recursive: true });
    this.write('package.json', JSON.stringify({
      jest: {
        transform: {},
        testMatch: ['**/*.test.*'],
        moduleFileExtensions: ['js', 'cjs', 'ts', 'json'],
        cacheDirectory: `${this.folder}/node_modules/.cache`,
      },
      ava: { failWithoutAssertions: false, extensions: ['cjs'] },
    }));
    Object.assign(this, { runner, node, command: flags });
    if (!install) return;

    // Links, as pnpm makes them.
    const installed = path.join(__dirname, install, 'node_modules');
    fs.mkdirSync(this.path('node_modules'));
    for (const name of fs.readdirSync(installed).filter((name) => !name.startsWith('.') && name !== runner)) {
      fs.symlinkSync(`${installed}/${name}`, this.path(`node_modules/${name}`));
    }
    fs.symlinkSync(`${installed}/${alias}`, this.path(`node_modules/${runner}`));
    const { bin } = JSON.parse(this.read(`node_modules/${runner}/package.json`));
    this.command = [path.join('node_modules', runner, bin[runner] ?? bin), ...flags];
  }

  path(file) {
    return path.join(this.folder, file);
  }

  read(file) {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  write(file, text) {
    fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
    fs.writeFileSync(this.path(file), text);
  }

  /** Where a fixture has the comment `// place: LABEL`. */
  place(file, label) {
    return `${file}:${this.read(file).split('\n').findIndex((line) => line.endsWith(`// place: ${label}`)) + 1}`;
  }

  async run(args, settings = {}, env = {}) {
    this.write('log', '');
    const everything = { whole: [0], partly: [], skipped: [], shard: [0, 1], isFirstRun: true, lane: 0 };
    const options = {
      cwd: this.folder,
      timeout: 60_000,
      env: {
        PATH: process.env.PATH,
        HOME: this.folder,
        RUNNER: this.runner,
        NODE_OPTIONS: `--require ${__dirname}/fake-native.cjs`,
        FAKE_LOG: this.path('log'),
        FAKE_SETTINGS: JSON.stringify({ folder: this.folder, findsTests: true, ...everything, ...settings }),
        ...env,
      },
    };
    const [error, ...output] = await new Promise((resolve) => {
      execFile(this.node, [...this.command, ...args], options, (...result) => resolve(result)).stdin.end();
    });
    const events = this.read('log').split('\n').filter(Boolean).map((line) => JSON.parse(line));
    if (process.env.VERBOSE) console.log(output.join(''), this.read('log'));
    return new Run(error ? (error.code ?? error.signal) : 0, events);
  }
}

class Run {
  constructor(status, events) {
    Object.assign(this, { status, events });
    this.#checkNesting();
  }

  /** Each start is followed by its enter and each end by its leave, and a scope opens only inside its parent. */
  #checkNesting() {
    for (const thread of new Set(this.events.map((event) => event.thread))) {
      const events = this.events.filter((event) => event.thread === thread);
      const open = new Set([0]);
      events.forEach(({ type, id, parent }, index) => {
        if (type !== 'start' && type !== 'end') return;
        assert.deepEqual([events[index + 1].type, events[index + 1].id], [type === 'start' ? 'enter' : 'leave', id]);
        assert.ok(type === 'end' ? open.delete(id) : open.has(parent) && !open.has(id) && open.add(id));
      });
    }
  }

  all(type) {
    return this.events.filter((event) => event.type === type);
  }

  /** A test's name, or a file's path. */
  nameOf(id) {
    const start = this.all('start').find((event) => event.id === id);
    return start?.name ?? start?.file;
  }

  start(name, occurrence = 0) {
    return this.all('start').filter(({ id }) => this.nameOf(id) === name)[occurrence];
  }

  end(name) {
    return this.all('end').findLast(({ id }) => this.nameOf(id) === name);
  }

  /** `NAME: VERDICT` for each test of a file, in order of starting. */
  verdicts(file) {
    const starts = this.all('start').filter((start) => start.file === file && start.name !== null);
    return starts.map(({ id, name }) => `${name}: ${this.all('end').find((end) => end.id === id)?.verdict}`);
  }

  /** Whose work each mark with this label was. */
  owners(label) {
    return this.all('mark').filter((mark) => mark.label === label).map(({ id }) => this.nameOf(id));
  }

  failures(file) {
    return this.all('failure').filter((failure) => failure.file === file);
  }
}

module.exports = { Project };
