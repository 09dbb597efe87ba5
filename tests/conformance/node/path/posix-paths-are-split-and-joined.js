// Dots and repeated slashes are worked out, and a trailing slash is kept only by normalize and join.
const path = require('node:path');

for (const text of ['', '/', '/a/b.c', 'a//b/../c.d.e/', '../..', '/../a', '.hidden', '//a']) {
  console.log([path.normalize(text), path.join('x', text), path.resolve('/r', text), path.dirname(text)]);
  console.log(path.parse(text), path.format(path.parse(text)));
}
console.log(path.relative('/a/b/c', '/a/d'), path.basename('/a/b.js', '.js'), path === require('node:path/posix'));

// == outcome (exit 0)
// [ '.', 'x', '/r', '.' ]
// { root: '', dir: '', base: '', ext: '', name: '' } 
// [ '/', 'x/', '/', '/' ]
// { root: '/', dir: '/', base: '', ext: '', name: '' } /
// [ '/a/b.c', 'x/a/b.c', '/a/b.c', '/a' ]
// { root: '/', dir: '/a', base: 'b.c', ext: '.c', name: 'b' } /a/b.c
// [ 'a/c.d.e/', 'x/a/c.d.e/', '/r/a/c.d.e', 'a//b/..' ]
// { root: '', dir: 'a//b/..', base: 'c.d.e', ext: '.e', name: 'c.d' } a//b/../c.d.e
// [ '../..', '..', '/', '..' ]
// { root: '', dir: '..', base: '..', ext: '', name: '..' } ../..
// [ '/a', 'a', '/a', '/..' ]
// { root: '/', dir: '/..', base: 'a', ext: '', name: 'a' } /../a
// [ '.hidden', 'x/.hidden', '/r/.hidden', '.' ]
// { root: '', dir: '', base: '.hidden', ext: '', name: '.hidden' } .hidden
// [ '/a', 'x/a', '/a', '//' ]
// { root: '/', dir: '/', base: 'a', ext: '', name: 'a' } /a
// ../../d b true
