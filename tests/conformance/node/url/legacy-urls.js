// url.parse, url.format and url.resolve.
const url = require('node:url');

function attempt(action) {
  try {
    console.log(action());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
}

process.on('warning', (warning) => console.log(warning.code));
console.log(url.parse('HTTP://us%20er:pw@Example.com:8080/a b/c?x=1&x=2#top', true));
for (const input of [
  '/plain{path}?q', '//host/path', '//user@host', ' http:\\\\host\\a?b\\c ', 'http://[::1]:80', 'http://a:b/c', 'mailto:a@b.c',
  'file:///etc/x', 'javascript:a b', 'git+ssh://git@host:repo', 'http://a;b/c', '?', '#', '', 'http://a[b/', 5,
]) attempt(() => JSON.stringify(Object.values(url.parse(input))));

for (const parts of [
  { protocol: 'https', hostname: '::1', port: 1, pathname: 'a?b', query: { c: [1, 2] }, hash: 'd' },
  { protocol: 'file', pathname: '/a' }, { protocol: 'x:', auth: 'a b:c', host: 'h', search: 'a#b' }, {}, 'http://a', null,
]) attempt(() => url.format(parts));
console.log(url.format(new URL('http://a:b@c/d?e#f'), { auth: false, fragment: false }));

for (const base of ['http://u@a/b/c/d?q#f', 'b/c', 'mailto:a@b', 'x://h/a/b']) {
  const targets = ['', 'g', './g/', '../../../g', '/g/.', '//g', '?y', '#s', '..', 'https:g', 'http://z', 'x:g'];
  console.log(targets.map((target) => url.resolve(base, target)).join(' '));
}

// == outcome (exit 0)
// Url {
//   protocol: 'http:',
//   slashes: true,
//   auth: 'us er:pw',
//   host: 'example.com:8080',
//   port: '8080',
//   hostname: 'example.com',
//   hash: '#top',
//   search: '?x=1&x=2',
//   query: [Object: null prototype] { x: [ '1', '2' ] },
//   pathname: '/a%20b/c',
//   path: '/a%20b/c?x=1&x=2',
//   href: 'http://us%20er:pw@example.com:8080/a%20b/c?x=1&x=2#top'
// }
// [null,null,null,null,null,null,null,"?q","q","/plain{path}","/plain{path}?q","/plain{path}?q"]
// [null,null,null,null,null,null,null,null,null,"//host/path","//host/path","//host/path"]
// [null,true,"user","host",null,"host",null,null,null,null,null,"//user@host"]
// ["http:",true,null,"host",null,"host",null,"?b%5Cc","b%5Cc","/a","/a?b%5Cc","http://host/a?b%5Cc"]
// ["http:",true,null,"[::1]:80","80","::1",null,null,null,"/","/","http://[::1]:80/"]
// ["http:",true,null,"a",null,"a",null,null,null,"/:b/c","/:b/c","http://a/:b/c"]
// ["mailto:",null,"a","b.c",null,"b.c",null,null,null,null,null,"mailto:a@b.c"]
// ["file:",true,null,"",null,"",null,null,null,"/etc/x","/etc/x","file:///etc/x"]
// ["javascript:",null,null,null,null,null,null,null,null,"a b","a b","javascript:a b"]
// ["git+ssh:",true,"git","host",null,"host",null,null,null,"/:repo","/:repo","git+ssh://git@host/:repo"]
// ["http:",true,null,"a",null,"a",null,null,null,";b/c",";b/c","http://a/;b/c"]
// [null,null,null,null,null,null,null,"?","",null,"?","?"]
// [null,null,null,null,null,null,"#",null,null,null,null,"#"]
// [null,null,null,null,null,null,null,null,null,null,null,""]
// TypeError ERR_INVALID_URL Invalid URL
// TypeError ERR_INVALID_ARG_TYPE The "url" argument must be of type string. Received type number (5)
// https://[::1]:1/a%3Fb?c=1&c=2#d
// file:///a
// x:a%20b:c@h?a%23b
// 
// http://a/
// TypeError ERR_INVALID_ARG_TYPE The "urlObject" argument must be one of type object or string. Received null
// http://c/d?e
// http://u@a/b/c/d?q http://u@a/b/c/g http://u@a/b/c/g/ http://u@a/g http://u@a/g/ http://g/ http://u@a/b/c/d?y http://u@a/b/c/d?q#s http://u@a/b/ https://g/ http://z/ x:g
// b/c b/g b/g/ ../../g /g/ //g b/c?y b/c#s  https://g/ http://z/ x:g
// mailto:a@b mailto:a@g mailto:a@g/ mailto:a@g mailto:/g/ mailto://g mailto:a@b?y mailto:a@b#s mailto: https://g/ http://z/ x:g
// x://h/a/b x://h/a/g x://h/a/g/ x://g x:///g/ x://g x://h/a/b?y x://h/a/b#s x://h/ https://g/ http://z/ x://g
// DEP0169
// DEP0170
