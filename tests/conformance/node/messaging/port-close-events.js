// Which ports hear `close`, and in which turn of the loop. The scenes run side by side, each with its own log.
const { MessageChannel, receiveMessageOnPort } = require('node:worker_threads');

process.removeAllListeners('warning').on('warning', (warning) => console.log(warning.name, warning.message));

const scenesWith = ({ log, watch, hear }) => ({
  'one end': ({ a }) => a.close(),
  'the other end': ({ b }) => b.close(),
  'both ends': ({ a, b }) => (b.close(), a.close()),
  callbacks({ a }) {
    a.close((...args) => log('first', args.length, args[0]?.type));
    a.close(() => log('second'));
    a.once('close', () => a.close(() => log('too late')));
  },
  'the event'({ a }) {
    a.addEventListener('close', (event) => log(event.constructor.name, event.type, event.target === a, event.isTrusted));
    a.on('close', function (...args) { log(this === a, args.map((it) => it?.constructor.name)); });
    a.onclose = () => log('onclose');
    a.close();
  },
  'unread messages': ({ a }) => (a.postMessage(1), a.close()),
  'messages first': ({ a, b }) => (hear(b, 'b'), a.postMessage(1), a.postMessage(2), a.close(), a.postMessage(3)),
  'a late listener'({ a, b }) {
    a.postMessage(1);
    a.close(() => setImmediate(() => hear(b, 'b')));
  },
  'a closed receiver': ({ a, b }) => (hear(b, 'b'), a.postMessage(1), b.close()),
  'closed by its listener'({ a, b }) {
    hear(b, 'b').once('message', () => b.close());
    [1, 2, 3].forEach((it) => a.postMessage(it));
  },
  'moved by its listener'({ a, b }) {
    hear(b, 'b').once('message', () => watch(hear(structuredClone(b, { transfer: [b] }), 'new b'), 'new b').unref());
    [1, 2, 3].forEach((it) => a.postMessage(it));
  },
  'received by hand': ({ a, b }) => (a.postMessage(1), a.close(), log(receiveMessageOnPort(b))),
  transferred: ({ a, c }) => a.postMessage(c, [c]),
  'transferred, then closed'({ a, b, c }) {
    b.once('message', (port) => watch(port, 'new c').close());
    a.postMessage(c, [c]);
  },
  'the old object closed': ({ a, c }) => (a.postMessage(c, [c]), c.close(() => log('callback'))),
  'peer closed on the way'({ a, b, c, d }) {
    b.once('message', (port) => hear(watch(port, 'new c'), 'new c'));
    d.postMessage(1);
    a.postMessage(c, [c]);
    d.close();
  },
  'peer closed before'({ a, b, c, d }) {
    b.once('message', (port) => watch(port, 'new c'));
    d.close();
    a.postMessage(c, [c]);
  },
  'lost with its receiver': ({ a, b, c }) => (a.postMessage(c, [c]), b.close()),
  'sent by a closed port': ({ a, c }) => (a.close(), a.postMessage(c, [c])),
  'sent to a closed port': ({ a, b, c }) => (b.close(), a.postMessage(c, [c])),
  'sent to itself': ({ a, b }) => a.postMessage(b, [b]),
  'sent to itself with another': ({ a, b, c }) => a.postMessage(null, [c, b]),
  'sent to itself by a closed port': ({ a, b }) => (a.close(), a.postMessage(b, [b])),
  'listed but not in the message'({ a, b, c }) {
    b.addEventListener('message', ({ ports }) => watch(ports[0], 'new c').close(), { once: true });
    a.postMessage(null, [c]);
  },
  'listed, and dropped by a clone': ({ c }) => structuredClone(1, { transfer: [c] }),
  cloned: ({ c }) => watch(structuredClone(c, { transfer: [c] }), 'new c').close(),
  'listeners afterwards': ({ a }) => hear(a, 'a').close(() => log(a.listenerCount('message'))),
});

let turn = 0;
const logs = {};

function play(name) {
  const lines = logs[name] = [];
  const log = (...words) => lines.push([` ${turn}:`, ...words]);
  const watch = (port, name) => port.on('close', () => log(name, 'closed'));
  const hear = (port, name) => port.on('message', (data) => log(name, 'got', data));
  const [{ port1: a, port2: b }, { port1: c, port2: d }] = [new MessageChannel(), new MessageChannel()];
  Object.entries({ a, b, c, d }).forEach(([name, port]) => watch(port, name));
  scenesWith({ log, watch, hear })[name]({ a, b, c, d });
}

setImmediate(async () => {
  Object.keys(scenesWith({})).forEach(play);
  for (; turn < 3; turn++) await new Promise(setImmediate);
  for (const [name, lines] of Object.entries(logs)) [[name], ...lines].forEach((words) => console.log(...words));
});

// == outcome (exit 0)
// Warning The target port was posted to itself, and the communication channel was lost
// Warning The target port was posted to itself, and the communication channel was lost
// one end
//  0: a closed
//  1: b closed
// the other end
//  0: b closed
//  1: a closed
// both ends
//  0: a closed
//  0: b closed
// callbacks
//  0: a closed
//  0: first 1 close
//  0: second
//  1: b closed
// the event
//  0: a closed
//  0: MessagePortCloseEvent close true false
//  0: true [ 'MessagePortCloseEvent' ]
//  1: b closed
// unread messages
//  0: a closed
// messages first
//  0: a closed
//  0: b got 1
//  0: b got 2
//  1: b closed
// a late listener
//  0: a closed
//  1: b got 1
//  2: b closed
// a closed receiver
//  0: b closed
//  1: a closed
// closed by its listener
//  0: b got 1
//  0: b got 2
//  0: b got 3
//  1: b closed
//  2: a closed
// moved by its listener
//  0: b got 1
//  1: b closed
//  1: new b got 2
//  1: new b got 3
// received by hand
//  0: { message: 1 }
//  0: a closed
//  1: b closed
// transferred
//  0: c closed
// transferred, then closed
//  0: c closed
//  1: new c closed
//  2: d closed
// the old object closed
//  0: c closed
//  0: callback
// peer closed on the way
//  0: d closed
//  0: c closed
//  1: new c got 1
//  2: new c closed
// peer closed before
//  0: c closed
//  0: d closed
//  2: new c closed
// lost with its receiver
//  0: b closed
//  0: c closed
//  1: d closed
//  1: a closed
// sent by a closed port
//  0: c closed
//  0: a closed
//  1: d closed
//  1: b closed
// sent to a closed port
//  0: c closed
//  0: b closed
//  1: d closed
//  1: a closed
// sent to itself
//  0: b closed
//  1: a closed
// sent to itself with another
//  0: b closed
//  0: c closed
//  1: d closed
//  1: a closed
// sent to itself by a closed port
//  0: b closed
//  0: a closed
// listed but not in the message
//  0: c closed
//  1: new c closed
//  2: d closed
// listed, and dropped by a clone
//  0: c closed
// cloned
//  0: new c closed
//  0: c closed
//  1: d closed
// listeners afterwards
//  0: a closed
//  0: 1
//  1: b closed
