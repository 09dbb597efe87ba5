// The two names of one signal are listened to separately, and kill sends through process._kill.
const alive = setInterval(() => {}, 1000);
const dropped = () => console.log('dropped');
process.on('SIGIOT', (...args) => {
  console.log(args);
  clearInterval(alive);
  process._kill = (pid, signal) => console.log(pid === process.pid, signal);
  process.kill(process.pid, 'SIGHUP');
});
process.on('SIGABRT', dropped).off('SIGABRT', dropped);
process.kill(process.pid, 'SIGABRT');

// == outcome (exit 0)
// [ 'SIGIOT', 6 ]
// true 1
