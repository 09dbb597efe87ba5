// dns.lookup answers a numeric address from a tick, and a name from the poll.
const dns = require('node:dns');
dns.lookup('localhost', 4, async (error, address, family) => {
  console.log('name', error, address, family);
  console.log(await dns.promises.lookup('::1'));
});
Promise.resolve().then(() => console.log('promise'));
dns.lookup('127.0.0.1', { all: true }, (error, found) => console.log('number', found));

// == outcome (exit 0)
// number [ { address: '127.0.0.1', family: 4 } ]
// promise
// name null 127.0.0.1 4
// { address: '::1', family: 6 }
