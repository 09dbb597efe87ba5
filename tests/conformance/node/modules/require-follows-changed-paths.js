// module.paths, the paths option, NODE_PATH and require.extensions all steer the search.
const fs = require('node:fs');
const Module = require('node:module');

for (const name of ['one/a.js', 'two/node_modules/b/index.js', 'three/c.js', 'one/d.txt']) {
  fs.mkdirSync(name.replace(/[^/]*$/, ''), { recursive: true });
  fs.writeFileSync(name, '');
}
function show(request, options) {
  try {
    console.log(request, require.resolve(request, options).slice(__dirname.length));
  } catch (error) {
    console.log(request, error.code);
  }
}
show('a');
module.paths.push(`${__dirname}/one`);
show('a');
show('b', { paths: ['two/deep/er'] });
show('./a', { paths: ['absent', 'one'] });
show('a', { paths: [] });
show('a', { paths: [1] });
show('c');
process.env.NODE_PATH = 'three';
Module._initPaths();
show('c');
console.log(Module.globalPaths[0]);
show('d');
require.extensions['.txt'] = () => {};
show('d');

// == outcome (exit 0)
// a MODULE_NOT_FOUND
// a /one/a.js
// b /two/node_modules/b/index.js
// ./a /one/a.js
// a MODULE_NOT_FOUND
// a ERR_INVALID_ARG_TYPE
// c MODULE_NOT_FOUND
// c /three/c.js
// three
// d MODULE_NOT_FOUND
// d /one/d.txt
