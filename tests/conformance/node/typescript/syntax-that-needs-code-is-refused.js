// What cannot be blanked has Node's code and message.
const { stripTypeScriptTypes } = require('node:module');

process.removeAllListeners('warning');
for (const source of [
  'const enum A {}', 'export enum A {}', 'namespace A { declare const a: 1 }', 'namespace A { namespace B { f() } }',
  'declare module A {}', 'class A { constructor(readonly a) {} }', 'export import a = b.c', 'export = 1', 'f(<T>a)',
  'a ** b as T ** c', 'let a: A<"é😀">,\tb!: 1',
]) {
  try {
    console.log(escape(stripTypeScriptTypes(source)));
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

// == outcome (exit 0)
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript enum is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript enum is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript namespace declaration is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript namespace declaration is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX `module` keyword is not supported. Use `namespace` instead.
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript parameter property is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript import equals declaration is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX TypeScript export assignment is not supported in strip-only mode
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX The angle-bracket syntax for type assertions, `<T>expr`, is not supported in type strip mode. Instead, use the 'as' syntax: `expr as T`.
// SyntaxError ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX Type assertions that would change binary expression grouping are not supported in strip-only mode.
// let%20a%20%20%20%20%20%A0%20%uFEFF%20%20%2C%09b%20%20%20%20
