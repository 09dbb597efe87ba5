// A recursive mkdir takes a path apart at its slashes, whatever lies between them.
const fs = require('node:fs');

fs.writeFileSync('file', '');
for (const path of ['x/.', 'y/z/..', 'p/./q/', 'u/../v', 'k//l/.//', './r/s', 'x/./.', 'file/.', 'file/a/.', '']) {
  try {
    console.log(path, fs.mkdirSync(path, { recursive: true }));
  } catch (error) {
    console.log(path, error.code);
  }
}
fs.mkdir('later/on/.', { recursive: true }, (error) => {
  console.log(error, fs.readdirSync('.', { recursive: true }).filter((name) => !name.endsWith('.js')).sort().join(' '));
});

// == outcome (exit 0)
// x/. x
// y/z/.. y
// p/./q/ p
// u/../v u
// k//l/.// k/
// ./r/s ./r
// x/./. undefined
// file/. ENOTDIR
// file/a/. ENOTDIR
//  ENOENT
// null file k k/l later later/on p p/q r r/s u v x y y/z
