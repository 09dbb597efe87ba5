// URLSearchParams keeps a stray percent sign, replaces what is not UTF-8, and escapes all but a few characters.

for (const query of ['??a=1', 'a=b=c&&=&d', 'a+b=%2B%20', '%=%2&%zz', '%C3=%E2%82', '%EF%BB%BFa', '\ud800=\u{1f600}']) {
  const params = new URLSearchParams(query);
  console.log(JSON.stringify([...params]), `${params}`);
}
console.log(`${new URLSearchParams({ '*-._': "~!'() /\0" })}`);
import('data:text/javascript,export default "%C3%A9 %C3 100% a+b"').then((module) => console.log(module.default));

// == outcome (exit 0)
// [["?a","1"]] %3Fa=1
// [["a","b=c"],["",""],["d",""]] a=b%3Dc&=&d=
// [["a b","+ "]] a+b=%2B+
// [["%","%2"],["%zz",""]] %25=%252&%25zz=
// [["�","�"]] %EF%BF%BD=%EF%BF%BD
// [["﻿a",""]] %EF%BB%BFa=
// [["�","😀"]] %EF%BF%BD=%F0%9F%98%80
// *-._=%7E%21%27%28%29+%2F%00
// é � 100% a+b
