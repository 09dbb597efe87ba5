// The chown family, with only such changes as any user may make.
const fs = require('node:fs');

fs.writeFileSync('file', '');
fs.symlinkSync('missing', 'link');
const { uid, gid } = fs.statSync('file');
const fd = fs.openSync('file');

fs.chmodSync('file', 0o6755);
console.log(fs.chownSync('file', uid, gid), fs.statSync('file').mode.toString(8));
console.log(fs.lchownSync('link', -1, gid), fs.fchownSync(fd, uid, -1), fs.lchmod);
for (const call of [
  () => fs.chownSync('link', uid, gid),
  () => fs.lchownSync('missing', uid, gid),
  () => fs.fchownSync(987, uid, gid),
  () => fs.chownSync('file', -2, gid),
  () => fs.fchown(fd, uid, 'staff', () => {}),
]) {
  try {
    call();
  } catch (error) {
    console.log(error.message);
  }
}
fs.chown('file', -1, -1, async (error) => {
  const handle = await fs.promises.open('file');
  console.log(error, await handle.chown(uid, gid), await fs.promises.lchown('link', uid, gid));
  const after = await handle.stat();
  console.log(after.uid === uid, after.gid === gid);
  await handle.close();
  await fs.promises.lchmod('link', 0o600).catch((error) => console.log(error.code));
});

// == outcome (exit 0)
// undefined 100755
// undefined undefined undefined
// ENOENT: no such file or directory, chown 'link'
// ENOENT: no such file or directory, lchown 'missing'
// EBADF: bad file descriptor, fchown
// The value of "uid" is out of range. It must be >= -1 && <= 4294967295. Received -2
// The "gid" argument must be of type number. Received type string ('staff')
// null undefined undefined
// true true
// ERR_METHOD_NOT_IMPLEMENTED
