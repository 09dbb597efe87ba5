import path from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import layersRule from './eslint-layers.js';

const root = path.join(import.meta.dirname, '../command/js/lib');

/** The layers of the built-in modules, lowest first, each with the folders that it may require from. */
const layers = {
  shared: [],
  web: ['shared'],
  node: ['shared', 'web'],
  // A page's module scripts run on Node's loader for ES modules.
  browser: ['shared', 'web', 'node/internal/modules'],
};

/** The only requires that may close a cycle. The behaviour of Node or of a browser forces each of them. */
const forcedCycles = [
  {
    from: 'shared/inspect',
    to: 'shared/validate',
    reason: "Setting inspect.defaultOptions checks its value, and Node's errors show a wrong value with inspect.",
  },
  {
    from: 'node/internal/events/errors',
    to: 'node/process',
    reason: 'An EventEmitter reports a leak through process.emitWarning, and process is an EventEmitter.',
  },
  {
    from: 'node/internal/timers',
    to: 'node/timers/promises',
    reason: 'util.promisify(setTimeout) is the setTimeout of node:timers/promises, which is built on timers.',
  },
  {
    from: 'node/internal/fs/streams',
    to: 'node/fs',
    reason: 'node:fs exports the file streams, and they call its public functions, which a script may replace.',
  },
  {
    from: 'node/internal/modules/commonjs',
    to: 'node/internal/modules/esm',
    reason: 'require loads ES modules, and import loads CommonJS files.',
  },
  {
    from: 'browser/dispatch',
    to: 'browser/errors',
    reason: 'Dispatch reports what a listener throws, and the report is itself an event.',
  },
  {
    from: 'browser/dom/wrappers',
    to: 'browser/dom/interfaces',
    reason: 'Every node class extends Node, and the members of Node return nodes of every class.',
  },
];

export default [
  { ignores: ['target', '**/node_modules'] },
  { ignores: ['tests/conformance', 'tests/handles/node', 'tests/hunt/{packages,races,planted.js}'] },
  js.configs.recommended,
  { rules: { 'max-len': ['error', { code: 120 }], 'no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['command/js/lib/**/*.js'],
    // A built-in module has the language's globals and no others.
    languageOptions: { sourceType: 'commonjs' },
    plugins: { phaseloop: { rules: { layers: layersRule } } },
    rules: {
      'phaseloop/layers': ['error', { root, layers, forcedCycles }],
    },
  },
  {
    files: ['tools/**', 'tests/**', 'examples/**', 'benches/**'],
    languageOptions: { globals: globals.node },
  },
  { files: ['hunt/**', 'npm/**'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  {
    files: ['tests/hunt/runners/fixtures/**'],
    languageOptions: { globals: { ...globals.jest, ...globals.mocha, ...globals.vitest } },
  },
  { files: ['tests/hunt/suite/**'], languageOptions: { globals: { ...globals.jest, ...globals.mocha } } },
  {
    files: ['command/explain/page/**', 'tools/check-{page,timeline}.mjs', 'tools/record-browser.mjs'],
    languageOptions: { globals: globals.browser },
  },
];
