const dc = require('node:diagnostics_channel');

process.on('uncaughtException', (error) => console.log('uncaught', error.message));
const channel = dc.channel('a');
console.log(channel === dc.channel('a'), channel instanceof dc.Channel, dc.hasSubscribers('a'));
const once = (message, name) => console.log('once', message, name, dc.unsubscribe('a', once));
dc.subscribe('a', once);
channel.subscribe(() => { throw new Error('subscriber'); });
channel.subscribe((message) => console.log('always', message));
channel.publish(1);
console.log(channel.hasSubscribers, channel.unsubscribe(once));

const store = (name) => ({ run: (value, action) => (console.log('enter', name, value), action()) });
const [first, stores] = [store('first'), dc.channel(Symbol('stores'))];
stores.bindStore(first);
stores.bindStore(store('second'), (message) => message * 2);
stores.bindStore(store('third'), () => { throw new Error('transform'); });
console.log(stores.hasSubscribers, stores.runStores(2, function (extra) { return this.base + extra; }, { base: 1 }, 2));
console.log(stores.unbindStore(first), stores.unbindStore(first));
for (const wrong of [() => dc.channel(1), () => channel.subscribe(), () => dc.tracingChannel(1)]) {
  try {
    wrong();
  } catch (error) {
    console.log(error.message);
  }
}

// == outcome (exit 0)
// true true false
// once 1 a true
// always 1
// true false
// enter second 4
// enter first 2
// true 3
// true false
// The "channel" argument must be one of type string or symbol. Received type number (1)
// The "subscription" argument must be of type function. Received undefined
// The "nameOrChannels" argument must be of type string or an instance of TracingChannel or Object. Received type number (1)
// uncaught subscriber
// uncaught transform
