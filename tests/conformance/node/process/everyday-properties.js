// The shape of what scripts read from process.
console.log(process.platform, typeof process.pid, process.argv.length, typeof process.cwd(), String(process));
process.env.ANSWER = 42;
console.log(typeof process.env.ANSWER, 'NO_SUCH_VARIABLE' in process.env, global === globalThis);
const [seconds, nanoseconds] = process.hrtime(process.hrtime());
console.log(seconds, nanoseconds >= 0, typeof process.hrtime.bigint(), process.uptime() > 0);
console.log(process.kill(process.pid, 0), require('node:process') === process);
for (const attempt of [() => process.kill(process.pid, 'SIGNOPE'), () => process.on('SIGKILL', () => {})]) {
  try {
    attempt();
  } catch (error) {
    console.log(error.code, error.message);
  }
}

// == outcome (exit 0)
// linux number 2 string [object process]
// string false true
// 0 true bigint true
// true true
// ERR_UNKNOWN_SIGNAL Unknown signal: SIGNOPE
// EINVAL uv_signal_start EINVAL
