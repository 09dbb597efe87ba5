// A URL and its searchParams each show changes to the other, and file URLs convert to paths and back.
const { fileURLToPath, pathToFileURL } = require('node:url');

const url = new URL('../b c?x=1&y=%C3%A9+z&x=2#top', 'https://me:pw@Example.com:443/a/d/');
console.log(url);
url.searchParams.set('x', "it's ~");
url.searchParams.append('a', '&');
url.searchParams.sort();
url.port = 8080;
console.log(url.href);
url.search = 'only=%';
console.log([...url.searchParams], JSON.stringify(url), URL.canParse('nothing'), URL.parse('nothing'));
console.log(`${new URLSearchParams({ a: 1 })} ${new URLSearchParams([['b', 2]])} ${new URLSearchParams('?c&d==')}`);

const file = pathToFileURL('/a b/../c#?%é~[^|]\\/');
console.log(file.href, fileURLToPath(file));
for (const wrong of ['nothing', 'http://a/', 'file://host/a', 'file:///a%2Fb', 1]) {
  try {
    fileURLToPath(wrong);
  } catch (error) {
    console.log(error.code);
  }
}

// == outcome (exit 0)
// URL {
//   href: 'https://me:pw@example.com/a/b%20c?x=1&y=%C3%A9+z&x=2#top',
//   origin: 'https://example.com',
//   protocol: 'https:',
//   username: 'me',
//   password: 'pw',
//   host: 'example.com',
//   hostname: 'example.com',
//   port: '',
//   pathname: '/a/b%20c',
//   search: '?x=1&y=%C3%A9+z&x=2',
//   searchParams: URLSearchParams { 'x' => '1', 'y' => 'é z', 'x' => '2' },
//   hash: '#top'
// }
// https://me:pw@example.com:8080/a/b%20c?a=%26&x=it%27s+%7E&y=%C3%A9+z#top
// [ [ 'only', '%' ] ] "https://me:pw@example.com:8080/a/b%20c?only=%#top" false null
// a=1 b=2 c=&d=%3D
// file:///c%23%3F%25%C3%A9%7E%5B%5E%7C%5D%5C/ /c#?%é~[^|]\/
// ERR_INVALID_URL
// ERR_INVALID_URL_SCHEME
// ERR_INVALID_FILE_URL_HOST
// ERR_INVALID_FILE_URL_PATH
// ERR_INVALID_ARG_TYPE
