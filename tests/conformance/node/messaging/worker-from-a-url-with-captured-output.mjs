// An ES module starts as a worker from its URL, and with `stdout: true` its output goes to the parent's stream.
import { Worker, isMainThread } from 'node:worker_threads';
if (isMainThread) {
  const worker = new Worker(new URL(import.meta.url), { stdout: true });
  let text = '';
  for await (const chunk of worker.stdout) text += chunk;
  console.log(JSON.stringify(text));
} else {
  await null;
  console.log('one');
  process.stdout.write('two');
}

// == outcome (exit 0)
// "one\ntwo"
