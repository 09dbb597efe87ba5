// A Dir in its three forms. The order of entries is the file system's, so they are sorted.
const fs = require('node:fs');

for (const dir of ['top/one/deep', 'top/two', 'top/empty']) fs.mkdirSync(dir, { recursive: true });
for (const file of ['top/a', 'top/one/b', 'top/one/deep/c', 'top/two/d']) fs.writeFileSync(file, '');
fs.symlinkSync('one', 'top/link');

const attempt = (call) => {
  try {
    call();
  } catch (error) {
    console.log(error.code, error.message);
  }
};
const describe = (entry) => `${entry.parentPath}/${entry.name}${entry.isDirectory() ? '/' : ''}`;

for (const options of [undefined, { recursive: true, bufferSize: 1 }, 'hex']) {
  const dir = fs.opendirSync('top', options);
  const found = [];
  for (let entry; (entry = dir.readSync());) found.push(describe(entry));
  console.log(dir.path, dir instanceof fs.Dir, found.sort().join(' '), dir.readSync(), dir.closeSync());
}
attempt(() => fs.opendirSync('missing'));
attempt(() => fs.opendirSync('top/a'));
attempt(() => fs.opendirSync('top', { bufferSize: 0 }));
attempt(() => new fs.Dir());

async function main() {
  await fs.promises.opendir('missing').catch((error) => console.log(error.message));
  const dir = await fs.promises.opendir('top', { recursive: true });
  const found = [];
  for await (const entry of dir) found.push(describe(entry));
  console.log(found.sort().join(' '));
  attempt(() => dir.readSync());
  attempt(() => dir.read(() => {}));
  await dir.read().catch((error) => console.log('read', error.code));
  await dir.close().catch((error) => console.log('close', error.code));

  const left = await fs.promises.opendir('top');
  for await (const _ of left) break;
  attempt(() => left.closeSync());
}

fs.opendir('top', { bufferSize: 2 }, (error, dir) => {
  // The second entry comes with the first, and the third takes another pool job.
  dir.read((error, entry) => {
    console.log('first', error, entry instanceof fs.Dirent);
    process.nextTick(() => process.nextTick(() => process.nextTick(console.log, 'three ticks later')));
  });
  dir.read(() => console.log('second'));
  dir.read(() => console.log('third'));
  dir.close((error) => {
    console.log('closed', error);
    main();
  });
  attempt(() => dir.readSync());
  attempt(() => dir.closeSync());
});

// == outcome (exit 0)
// top true top/a top/empty/ top/link top/one/ top/two/ null undefined
// top true top/a top/empty/ top/link top/one/ top/one/b top/one/deep/ top/one/deep/c top/two/ top/two/d null undefined
// top true top/61 top/656d707479/ top/6c696e6b top/6f6e65/ top/74776f/ null undefined
// ENOENT ENOENT: no such file or directory, opendir
// ENOTDIR ENOTDIR: not a directory, opendir
// ERR_OUT_OF_RANGE The value of "options.bufferSize" is out of range. It must be >= 1 && <= 4294967295. Received 0
// ERR_MISSING_ARGS The "handle" argument must be specified
// ERR_DIR_CONCURRENT_OPERATION Cannot do synchronous work on directory handle with concurrent asynchronous operations
// ERR_DIR_CONCURRENT_OPERATION Cannot do synchronous work on directory handle with concurrent asynchronous operations
// first null true
// second
// three ticks later
// third
// closed null
// ENOENT: no such file or directory, opendir 'missing'
// top/a top/empty/ top/link top/one/ top/one/b top/one/deep/ top/one/deep/c top/two/ top/two/d
// ERR_DIR_CLOSED Directory handle was closed
// ERR_DIR_CLOSED Directory handle was closed
// read ERR_DIR_CLOSED
// close ERR_DIR_CLOSED
// ERR_DIR_CLOSED Directory handle was closed
