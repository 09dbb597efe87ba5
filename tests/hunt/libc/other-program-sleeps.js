// One thread of a helper reads its input while another waits for a time. The clock must not jump past that wait.
const { spawn } = require('node:child_process');

const helper = spawn('python3', ['-c', `
import select, sys, threading, time
def answer():
    ${process.argv[2]}
    print('answered', flush=True)
threading.Thread(target=answer).start()
sys.stdin.read()`]);
const timeout = setTimeout(() => { console.log('timed out'); process.exit(1); }, 600_000);
helper.stdout.once('data', (line) => {
  console.log(String(line).trim());
  clearTimeout(timeout);
  helper.stdin.end();
});
