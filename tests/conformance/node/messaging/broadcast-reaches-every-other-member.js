// A broadcast reaches the other channels of its name in creation order, but not the sender or a closed one.
const channels = ['news', 'news', 'other', 'news', 'news'].map((name, index) => {
  const channel = new BroadcastChannel(name);
  channel.onmessage = ({ data }) => console.log(index, data);
  return channel;
});
channels[1].postMessage({ first: true });
channels[3].postMessage('second');
channels[4].close();
setImmediate(() => channels.forEach((channel) => channel.close()));

// == outcome (exit 0)
// 0 { first: true }
// 0 second
// 1 second
// 3 { first: true }
