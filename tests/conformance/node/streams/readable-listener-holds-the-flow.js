// While there is a 'readable' listener, data moves only on `read`; a tick after it leaves, the flow starts.
const { Readable } = require('node:stream');
const input = new Readable({ read() {} }).setEncoding('utf8');
for (const event of ['data', 'resume', 'end', 'close']) input.on(event, (data = '') => console.log(event, data));
input.once('readable', () => {
  console.log('read', input.read(2), input.readableFlowing);
  input.unshift('<');
  setImmediate(() => { input.push(Buffer.from([0xa9])); input.push(null); });
});
input.push(Buffer.from([0x61, 0x62, 0x63, 0xc3]));
process.nextTick(() => console.log('tick'));

// == outcome (exit 0)
// resume 
// data ab
// read ab false
// tick
// data <
// data c
// resume 
// data é
// end 
// close 
