import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['target', 'tests/conformance', '**/node_modules'] },
  js.configs.recommended,
  { rules: { 'max-len': ['error', { code: 120 }], 'no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  // A built-in module has the language's globals and no others.
  { files: ['command/js/lib/**'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['tools/**', 'tests/**', 'examples/**', 'benches/**'], languageOptions: { globals: globals.node } },
  {
    files: ['command/explain/page/**', 'tools/check-page.mjs', 'tools/record-browser.mjs'],
    languageOptions: { globals: globals.browser },
  },
];
