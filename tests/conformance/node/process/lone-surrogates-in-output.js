// A lone surrogate is written as one replacement character.
console.log('a\ud800b');
require('fs').writeSync(1, 'c\udc00d\n');

// == outcome (exit 0)
// a�b
// c�d
