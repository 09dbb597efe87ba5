// A client does not dial an address on its block list, and a server closes on one without a 'connection'.
const net = require('node:net');

const host = '127.0.0.1';
const blockList = new net.BlockList();
blockList.addSubnet('127.0.0.0', 8);
blockList.addAddress('::1', 'ipv6');
const both = [{ address: '::1', family: 6 }, { address: host, family: 4 }];

const dial = (options) => new Promise((resolve) => {
  const socket = net.connect({ port: server.address().port, ...options }).on('close', resolve);
  for (const event of ['connectionAttempt', 'connectionAttemptFailed', 'connect', 'end', 'error']) {
    socket.on(event, (detail) => console.log(event, detail?.code ?? detail));
  }
});
const server = net.createServer({ blockList }, () => console.log('connection')).listen(0, host, async () => {
  await dial({ host, blockList });
  await dial({ host: 'both.test', blockList, lookup: (name, options, found) => process.nextTick(found, null, both) });
  await dial({ host });
  server.close();
});

// == outcome (exit 0)
// connectionAttempt 127.0.0.1
// error ERR_IP_BLOCKED
// connectionAttemptFailed ::1
// connectionAttemptFailed 127.0.0.1
// error ERR_IP_BLOCKED
// connectionAttempt 127.0.0.1
// connect undefined
// end undefined
