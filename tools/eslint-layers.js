// An ESLint rule for the built-in modules: a `require` stays within the layers that its file may use, and closes
// no cycle. A `require` inside a function counts like one at the top of a file.

import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/**
 * A module is named by its path under `root`, without `.js`.
 * @typedef {object} Options
 * @property {string} root
 * @property {Record<string, string[]>} layers For each top folder, the other folders that it may require from.
 * @property {{ from: string, to: string, reason: string }[]} forcedCycles The requires that may close a cycle.
 */

const RELATIVE_REQUIRE = /\brequire\('(\.[^']*)'\)/g;

/** @type {(from: string, specifier: string) => string} */
const resolve = (from, specifier) => path.posix.join(path.posix.dirname(from), specifier);

class ModuleGraph {
  #options;
  /** @type {Map<string, string[]>} */
  #requires = new Map();

  /** @param {Options} options */
  constructor(options) {
    this.#options = options;
  }

  /** @param {string} name */
  #fileOf(name) {
    return path.join(this.#options.root, `${name}.js`);
  }

  /** @param {string} name */
  has(name) {
    return existsSync(this.#fileOf(name));
  }

  /** @type {(from: string, to: string) => boolean} */
  isForced(from, to) {
    return this.#options.forcedCycles.some((forced) => forced.from === from && forced.to === to);
  }

  /** @type {(name: string) => string[]} What a module requires, apart from the forced exceptions. */
  #requiresOf(name) {
    if (!this.#requires.has(name)) {
      const source = this.has(name) ? readFileSync(this.#fileOf(name), 'utf8') : '';
      const targets = Array.from(source.matchAll(RELATIVE_REQUIRE), (match) => resolve(name, match[1]));
      this.#requires.set(name, targets.filter((target) => !this.isForced(name, target)));
    }
    return this.#requires.get(name);
  }

  /** @type {(start: string, end: string) => string[] | undefined} The shortest chain of requires, if there is one. */
  chain(start, end) {
    const chains = new Map([[start, [start]]]);
    for (const [name, chain] of chains) {
      if (name === end) return chain;
      for (const next of this.#requiresOf(name)) if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
    return undefined;
  }
}

/** @type {import('eslint').Rule.RuleModule} */
export default {
  meta: {
    type: 'problem',
    schema: [{ type: 'object', required: ['root', 'layers', 'forcedCycles'] }],
    messages: {
      noLayer: '{{from}} is in no layer.',
      computed: 'The layers cannot be checked unless require is given a string in single quotes.',
      notRelative: "Require a module by a relative path, or a binding as 'native:NAME'.",
      missing: 'There is no module {{to}}.',
      upward: '{{from}} may not require {{to}}. Have the higher layer hand in what is needed.',
      cycle: 'This closes a cycle: {{cycle}}.',
      unneeded: 'The exception for {{from}} to require {{to}} is no longer needed.',
    },
  },

  create(context) {
    /** @type {Options} */
    const options = context.options[0];
    const graph = new ModuleGraph(options);
    const from = path.relative(options.root, context.filename).replace(/\.js$/, '');
    const [layer] = from.split('/');
    const required = new Set();

    /** @type {(node: any, messageId: string, data?: Record<string, string>) => void} */
    const report = (node, messageId, data) => context.report({ node, messageId, data: { from, ...data } });

    if (!Object.hasOwn(options.layers, layer)) return { Program: (node) => report(node, 'noLayer') };
    const usable = [layer, ...options.layers[layer]];

    return {
      'CallExpression[callee.name="require"]'(node) {
        const { raw, value: specifier } = node.arguments[0] ?? {};
        if (!raw?.startsWith("'")) return report(node, 'computed');
        if (specifier.startsWith('native:')) return;
        if (!specifier.startsWith('.')) return report(node, 'notRelative');
        const to = resolve(from, specifier);
        required.add(to);
        if (!graph.has(to)) return report(node, 'missing', { to });
        if (!usable.some((folder) => to.startsWith(`${folder}/`))) return report(node, 'upward', { to });
        const wayBack = !graph.isForced(from, to) && graph.chain(to, from);
        if (wayBack) report(node, 'cycle', { cycle: [from, ...wayBack].join(' -> ') });
      },

      'Program:exit'(node) {
        for (const { to } of options.forcedCycles.filter((forced) => forced.from === from)) {
          if (!required.has(to) || !graph.chain(to, from)) report(node, 'unneeded', { to });
        }
      },
    };
  },
};
