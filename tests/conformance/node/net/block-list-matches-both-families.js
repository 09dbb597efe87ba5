// A block list holds addresses, subnets and ranges, and an IPv4 address matches in its IPv6 form too.
const { BlockList, SocketAddress } = require('node:net');

const list = new BlockList();
list.addRange('10.0.0.1', '10.0.0.9');
list.addSubnet('2001:0DB8:0:0::', 64, 'IPv6');
list.addAddress(new SocketAddress({ address: '0::ffff:c000:201', family: 'ipv6' }));
const copy = new BlockList();
copy.fromJSON(JSON.stringify(list));
console.log(copy);
for (const ip of ['10.0.0.0', '10.0.0.9', '10.0.0.10', '192.0.2.1', 'junk']) console.log(ip, list.check(ip));
for (const ip of ['::ffff:10.0.0.1', '::10.0.0.1', '2001:db8::ffff:0:0:1', '2001:db8:0:1::']) {
  console.log(ip, list.check(ip, 'ipv6'), list.check(ip));
}
for (const text of ['[1:0:0:2:0:0:0:3]:8', '[1:0:2:3:4:5:6:0]', '[0::0]', '192.0.2.1:81', 'junk']) {
  console.log(SocketAddress.parse(text));
}
for (const add of [() => list.addAddress('junk'), () => list.addRange('::2', '::1', 'ipv6'), () => list.addSubnet('10.0.0.0', 33)]) {
  try { add(); } catch (error) { console.log(error.code); }
}

// == outcome (exit 0)
// BlockList {
//   rules: [
//     'Address: IPv6 ::ffff:192.0.2.1',
//     'Subnet: IPv6 2001:db8::/64',
//     'Range: IPv4 10.0.0.1-10.0.0.9'
//   ]
// }
// 10.0.0.0 false
// 10.0.0.9 true
// 10.0.0.10 false
// 192.0.2.1 true
// junk false
// ::ffff:10.0.0.1 true false
// ::10.0.0.1 false false
// 2001:db8::ffff:0:0:1 true false
// 2001:db8:0:1:: false false
// SocketAddress { address: '1:0:0:2::3', port: 8, family: 'ipv6', flowlabel: 0 }
// SocketAddress { address: '1:0:2:3:4:5:6:0', port: 0, family: 'ipv6', flowlabel: 0 }
// SocketAddress { address: '::', port: 0, family: 'ipv6', flowlabel: 0 }
// SocketAddress { address: '192.0.2.1', port: 81, family: 'ipv4', flowlabel: 0 }
// undefined
// ERR_INVALID_ADDRESS
// ERR_INVALID_ARG_VALUE
// ERR_OUT_OF_RANGE
