// node:querystring, with its separators, limits and malformed escapes.
const querystring = require('node:querystring');

const show = (value) => console.log(JSON.stringify(value));
for (const query of ['a=1&a=2&a=3&b', '&&=&x==y&', 'a+b=c+%2B%C3%A9', '%zz=%e9&é=100%', '__proto__=1', '', 7]) show(querystring.parse(query));
show(querystring.parse('a:=1;;b:=2;c', ';;', ':='));
show(querystring.parse('a&&b&c', null, null, { maxKeys: 3 }));
show(querystring.parse('a+b=c&d=', null, null, { decodeURIComponent: (text) => `<${text}>` }));
show(querystring.stringify({ 'a b': ['é', 1e21, null], none: [], yes: true, big: 1n, object: {}, nan: NaN }));
show(querystring.stringify({ a: [1, 2] }, ';', ':', { encodeURIComponent: (text) => `<${text}>` }));
show([querystring.stringify('text'), querystring.escape("a b!'*~/"), querystring.unescape('a+%41%')]);
querystring.escape = (text) => text.toUpperCase();
show(querystring.encode({ a: 'b' }));

// == outcome (exit 0)
// {"a":["1","2","3"],"b":""}
// {"":"","x":"=y"}
// {"a b":"c +é"}
// {"%zz":"�","é":"100%"}
// {"__proto__":"1"}
// {}
// {}
// {"a":"1","b":"2;c"}
// {"a":"","b":""}
// {"<a%20b>":"<c>","<d>":""}
// "a%20b=%C3%A9&a%20b=1e%2B21&a%20b=&yes=true&big=1&object=&nan="
// "<a>:<1>;<a>:<2>"
// ["","a%20b!'*~%2F","a+A%"]
// "A=B"
