// Taking a stack trace inside a file call is safe, even from optimised code and while V8 writes a snapshot.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { test } = require('node:test');
const { setImmediate: turn } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

const folder = fs.mkdtempSync(`${require('node:os').tmpdir()}/hot-`), file = `${folder}/made.js`;
execFileSync(process.execPath, ['-e', 'require("fs").writeFileSync(process.argv[1], "")', file]);
new Worker('setInterval(() => {}, 1000)', { eval: true }).unref();

async function use(name) {
  for (let round = 0; round < 1500; round++) {
    fs.existsSync(file);
    fs.statSync(file);
    fs.readFileSync(file, 'utf8');
    require('node:module')._stat(file);
    fs.writeFileSync(`${folder}/${name}`, 'text');
    await turn();
  }
}

test('file calls', { concurrency: true }, async (t) => {
  await Promise.all(['one', 'other'].map((name) => t.test(name, () => use(name))));
  require('node:v8').writeHeapSnapshot(`${folder}/heap`);
  fs.rmSync(folder, { recursive: true });
});
