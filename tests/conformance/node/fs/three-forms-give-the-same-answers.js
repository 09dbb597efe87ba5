// Each call has the same results and errors in its sync, callback and promise forms.
const fs = require('node:fs');
const { promisify } = require('node:util');
const forms = {
  sync: (name, ...args) => fs[`${name}Sync`](...args),
  callback: (name, ...args) => promisify(fs[name])(...args),
  promise: (name, ...args) => fs.promises[name](...args),
};
const calls = [
  ['writeFile', 'f', 'héllo'], ['appendFile', 'f', '2121', 'hex'], ['readFile', 'f', 'utf8'], ['readFile', 'f'],
  ['writeFile', 'f', 'x', { flag: 'wx' }], ['writeFile', 'f', 3], ['readFile', 'no'], ['readFile', '.'],
  ['readFile', 'f', 'zz'], ['readFile', 'a\0'], ['stat', {}], ['stat', 'f'], ['stat', 'f', { bigint: true }],
  ['stat', 'no', { throwIfNoEntry: false }], ['lstat', 'no', { throwIfNoEntry: false }], ['stat', 'f/x'],
  ['access', 'f'], ['access', 'no'], ['mkdir', 'd'], ['mkdir', 'd'], ['mkdir', 'd', { recursive: true }],
  ['mkdir', 'd/x/y', { recursive: true }], ['mkdir', 'd/z/q', { recursive: true }], ['mkdir', 'f', { recursive: true }],
  ['readdir', 'd'], ['readdir', 'd', { recursive: true }], ['readdir', 'd', { withFileTypes: true }], ['readdir', 'f'],
  ['symlink', 'd', 'l'], ['readlink', 'l'], ['realpath', 'l/x'], ['readdir', '.', { recursive: true }],
  ['copyFile', 'f', 'g'], ['copyFile', 'f', 'g', 1], ['rename', 'g', 'h'], ['rename', 'g', 'h'], ['truncate', 'h', 1],
  ['chmod', 'h', '600'], ['link', 'h', 'i'], ['readFile', Buffer.from('i'), 'latin1'], ['unlink', 'i'], ['unlink', 'i'],
  ['rm', 'h'], ['rm', 'h'], ['rm', 'h', { force: true }], ['rm', 'd'], ['rmdir', 'd'], ['rm', 'l'],
  ['rm', 'd', { recursive: true }], ['rm', 'f'], ['readdir', '.'],
];
const show = (value) => {
  if (value?.size !== undefined) return [value.size, value.isFile(), value.mtime instanceof Date];
  return typeof value === 'string' ? value.replace(process.cwd(), '') : value;
};
(async () => {
  process.chdir(fs.mkdtempSync('forms-'));
  for (const [form, call] of Object.entries(forms)) {
    for (const args of calls) {
      try {
        console.log(form, args[0], show(await call(...args)));
      } catch (error) {
        const { name, message, stack, ...fields } = error;
        console.log(form, args[0], name, message, fields);
      }
    }
  }
})();

// == outcome (exit 0)
// sync writeFile undefined
// sync appendFile undefined
// sync readFile héllo!!
// sync readFile <Buffer 68 c3 a9 6c 6c 6f 21 21>
// sync writeFile Error EEXIST: file already exists, open 'f' { errno: -17, code: 'EEXIST', syscall: 'open', path: 'f' }
// sync writeFile TypeError The "data" argument must be of type string or an instance of Buffer, TypedArray, or DataView. Received type number (3) { code: 'ERR_INVALID_ARG_TYPE' }
// sync readFile Error ENOENT: no such file or directory, open 'no' { errno: -2, code: 'ENOENT', syscall: 'open', path: 'no' }
// sync readFile Error EISDIR: illegal operation on a directory, read { errno: -21, code: 'EISDIR', syscall: 'read' }
// sync readFile TypeError The argument 'encoding' is invalid encoding. Received 'zz' { code: 'ERR_INVALID_ARG_VALUE' }
// sync readFile TypeError The argument 'path' must be a string, Uint8Array, or URL without null bytes. Received 'a\x00' { code: 'ERR_INVALID_ARG_VALUE' }
// sync stat TypeError The "path" argument must be of type string or an instance of Buffer or URL. Received an instance of Object { code: 'ERR_INVALID_ARG_TYPE' }
// sync stat [ 8, true, true ]
// sync stat [ 8n, true, true ]
// sync stat undefined
// sync lstat undefined
// sync stat Error ENOTDIR: not a directory, stat 'f/x' { errno: -20, code: 'ENOTDIR', syscall: 'stat', path: 'f/x' }
// sync access undefined
// sync access Error ENOENT: no such file or directory, access 'no' { errno: -2, code: 'ENOENT', syscall: 'access', path: 'no' }
// sync mkdir undefined
// sync mkdir Error EEXIST: file already exists, mkdir 'd' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'd' }
// sync mkdir undefined
// sync mkdir d/x
// sync mkdir d/z
// sync mkdir Error EEXIST: file already exists, mkdir 'f' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'f' }
// sync readdir [ 'x', 'z' ]
// sync readdir [ 'x', 'z', 'x/y', 'z/q' ]
// sync readdir [
//   Dirent { name: 'x', parentPath: 'd', Symbol(type): 2 },
//   Dirent { name: 'z', parentPath: 'd', Symbol(type): 2 }
// ]
// sync readdir Error ENOTDIR: not a directory, scandir 'f' { errno: -20, code: 'ENOTDIR', syscall: 'scandir', path: 'f' }
// sync symlink undefined
// sync readlink d
// sync realpath /d/x
// sync readdir [
//   'd',     'f',
//   'l',     'd/x',
//   'd/z',   'l/x',
//   'l/z',   'd/x/y',
//   'd/z/q', 'l/x/y',
//   'l/z/q'
// ]
// sync copyFile undefined
// sync copyFile Error EEXIST: file already exists, copyfile 'f' -> 'g' {
//   errno: -17,
//   code: 'EEXIST',
//   syscall: 'copyfile',
//   path: 'f',
//   dest: 'g'
// }
// sync rename undefined
// sync rename Error ENOENT: no such file or directory, rename 'g' -> 'h' { errno: -2, code: 'ENOENT', syscall: 'rename', path: 'g', dest: 'h' }
// sync truncate undefined
// sync chmod undefined
// sync link undefined
// sync readFile h
// sync unlink undefined
// sync unlink Error ENOENT: no such file or directory, unlink 'i' { errno: -2, code: 'ENOENT', syscall: 'unlink', path: 'i' }
// sync rm undefined
// sync rm Error ENOENT: no such file or directory, lstat 'h' { errno: -2, code: 'ENOENT', syscall: 'lstat', path: 'h' }
// sync rm undefined
// sync rm SystemError Path is a directory: rm returned EISDIR (is a directory) d {
//   code: 'ERR_FS_EISDIR',
//   info: {
//     code: 'EISDIR',
//     message: 'is a directory',
//     path: 'd',
//     syscall: 'rm',
//     errno: 21
//   },
//   errno: 21,
//   syscall: 'rm',
//   path: 'd'
// }
// sync rmdir Error ENOTEMPTY: directory not empty, rmdir 'd' { errno: -39, code: 'ENOTEMPTY', syscall: 'rmdir', path: 'd' }
// sync rm undefined
// sync rm undefined
// sync rm undefined
// sync readdir []
// callback writeFile undefined
// callback appendFile undefined
// callback readFile héllo!!
// callback readFile <Buffer 68 c3 a9 6c 6c 6f 21 21>
// callback writeFile Error EEXIST: file already exists, open 'f' { errno: -17, code: 'EEXIST', syscall: 'open', path: 'f' }
// callback writeFile TypeError The "data" argument must be of type string or an instance of Buffer, TypedArray, or DataView. Received type number (3) { code: 'ERR_INVALID_ARG_TYPE' }
// callback readFile Error ENOENT: no such file or directory, open 'no' { errno: -2, code: 'ENOENT', syscall: 'open', path: 'no' }
// callback readFile Error EISDIR: illegal operation on a directory, read { errno: -21, code: 'EISDIR', syscall: 'read' }
// callback readFile TypeError The argument 'encoding' is invalid encoding. Received 'zz' { code: 'ERR_INVALID_ARG_VALUE' }
// callback readFile TypeError The argument 'path' must be a string, Uint8Array, or URL without null bytes. Received 'a\x00' { code: 'ERR_INVALID_ARG_VALUE' }
// callback stat TypeError The "path" argument must be of type string or an instance of Buffer or URL. Received an instance of Object { code: 'ERR_INVALID_ARG_TYPE' }
// callback stat [ 8, true, true ]
// callback stat [ 8n, true, true ]
// callback stat undefined
// callback lstat Error ENOENT: no such file or directory, lstat 'no' { errno: -2, code: 'ENOENT', syscall: 'lstat', path: 'no' }
// callback stat Error ENOTDIR: not a directory, stat 'f/x' { errno: -20, code: 'ENOTDIR', syscall: 'stat', path: 'f/x' }
// callback access undefined
// callback access Error ENOENT: no such file or directory, access 'no' { errno: -2, code: 'ENOENT', syscall: 'access', path: 'no' }
// callback mkdir undefined
// callback mkdir Error EEXIST: file already exists, mkdir 'd' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'd' }
// callback mkdir undefined
// callback mkdir d/x
// callback mkdir d/z
// callback mkdir Error EEXIST: file already exists, mkdir 'f' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'f' }
// callback readdir [ 'x', 'z' ]
// callback readdir [ 'x', 'z', 'x/y', 'z/q' ]
// callback readdir [
//   Dirent { name: 'x', parentPath: 'd', Symbol(type): 2 },
//   Dirent { name: 'z', parentPath: 'd', Symbol(type): 2 }
// ]
// callback readdir Error ENOTDIR: not a directory, scandir 'f' { errno: -20, code: 'ENOTDIR', syscall: 'scandir', path: 'f' }
// callback symlink undefined
// callback readlink d
// callback realpath /d/x
// callback readdir [
//   'd',     'f',
//   'l',     'd/x',
//   'd/z',   'l/x',
//   'l/z',   'd/x/y',
//   'd/z/q', 'l/x/y',
//   'l/z/q'
// ]
// callback copyFile undefined
// callback copyFile Error EEXIST: file already exists, copyfile 'f' -> 'g' {
//   errno: -17,
//   code: 'EEXIST',
//   syscall: 'copyfile',
//   path: 'f',
//   dest: 'g'
// }
// callback rename undefined
// callback rename Error ENOENT: no such file or directory, rename 'g' -> 'h' { errno: -2, code: 'ENOENT', syscall: 'rename', path: 'g', dest: 'h' }
// callback truncate undefined
// callback chmod undefined
// callback link undefined
// callback readFile h
// callback unlink undefined
// callback unlink Error ENOENT: no such file or directory, unlink 'i' { errno: -2, code: 'ENOENT', syscall: 'unlink', path: 'i' }
// callback rm undefined
// callback rm Error ENOENT: no such file or directory, lstat 'h' { errno: -2, code: 'ENOENT', syscall: 'lstat', path: 'h' }
// callback rm undefined
// callback rm SystemError Path is a directory: rm returned EISDIR (is a directory) d {
//   code: 'ERR_FS_EISDIR',
//   info: {
//     code: 'EISDIR',
//     message: 'is a directory',
//     path: 'd',
//     syscall: 'rm',
//     errno: 21
//   },
//   errno: 21,
//   syscall: 'rm',
//   path: 'd'
// }
// callback rmdir Error ENOTEMPTY: directory not empty, rmdir 'd' { errno: -39, code: 'ENOTEMPTY', syscall: 'rmdir', path: 'd' }
// callback rm undefined
// callback rm undefined
// callback rm undefined
// callback readdir []
// promise writeFile undefined
// promise appendFile undefined
// promise readFile héllo!!
// promise readFile <Buffer 68 c3 a9 6c 6c 6f 21 21>
// promise writeFile Error EEXIST: file already exists, open 'f' { errno: -17, code: 'EEXIST', syscall: 'open', path: 'f' }
// promise writeFile TypeError The "data" argument must be of type string or an instance of Buffer, TypedArray, or DataView. Received type number (3) { code: 'ERR_INVALID_ARG_TYPE' }
// promise readFile Error ENOENT: no such file or directory, open 'no' { errno: -2, code: 'ENOENT', syscall: 'open', path: 'no' }
// promise readFile Error EISDIR: illegal operation on a directory, read { errno: -21, code: 'EISDIR', syscall: 'read' }
// promise readFile TypeError The argument 'encoding' is invalid encoding. Received 'zz' { code: 'ERR_INVALID_ARG_VALUE' }
// promise readFile TypeError The argument 'path' must be a string, Uint8Array, or URL without null bytes. Received 'a\x00' { code: 'ERR_INVALID_ARG_VALUE' }
// promise stat TypeError The "path" argument must be of type string or an instance of Buffer or URL. Received an instance of Object { code: 'ERR_INVALID_ARG_TYPE' }
// promise stat [ 8, true, true ]
// promise stat [ 8n, true, true ]
// promise stat undefined
// promise lstat Error ENOENT: no such file or directory, lstat 'no' { errno: -2, code: 'ENOENT', syscall: 'lstat', path: 'no' }
// promise stat Error ENOTDIR: not a directory, stat 'f/x' { errno: -20, code: 'ENOTDIR', syscall: 'stat', path: 'f/x' }
// promise access undefined
// promise access Error ENOENT: no such file or directory, access 'no' { errno: -2, code: 'ENOENT', syscall: 'access', path: 'no' }
// promise mkdir undefined
// promise mkdir Error EEXIST: file already exists, mkdir 'd' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'd' }
// promise mkdir undefined
// promise mkdir d/x
// promise mkdir d/z
// promise mkdir Error EEXIST: file already exists, mkdir 'f' { errno: -17, code: 'EEXIST', syscall: 'mkdir', path: 'f' }
// promise readdir [ 'x', 'z' ]
// promise readdir [ 'x', 'z', 'z/q', 'x/y' ]
// promise readdir [
//   Dirent { name: 'x', parentPath: 'd', Symbol(type): 2 },
//   Dirent { name: 'z', parentPath: 'd', Symbol(type): 2 }
// ]
// promise readdir Error ENOTDIR: not a directory, scandir 'f' { errno: -20, code: 'ENOTDIR', syscall: 'scandir', path: 'f' }
// promise symlink undefined
// promise readlink d
// promise realpath /d/x
// promise readdir [
//   'd',     'f',
//   'l',     'l/x',
//   'l/z',   'l/z/q',
//   'l/x/y', 'd/x',
//   'd/z',   'd/z/q',
//   'd/x/y'
// ]
// promise copyFile undefined
// promise copyFile Error EEXIST: file already exists, copyfile 'f' -> 'g' {
//   errno: -17,
//   code: 'EEXIST',
//   syscall: 'copyfile',
//   path: 'f',
//   dest: 'g'
// }
// promise rename undefined
// promise rename Error ENOENT: no such file or directory, rename 'g' -> 'h' { errno: -2, code: 'ENOENT', syscall: 'rename', path: 'g', dest: 'h' }
// promise truncate undefined
// promise chmod undefined
// promise link undefined
// promise readFile h
// promise unlink undefined
// promise unlink Error ENOENT: no such file or directory, unlink 'i' { errno: -2, code: 'ENOENT', syscall: 'unlink', path: 'i' }
// promise rm undefined
// promise rm Error ENOENT: no such file or directory, lstat 'h' { errno: -2, code: 'ENOENT', syscall: 'lstat', path: 'h' }
// promise rm undefined
// promise rm SystemError Path is a directory: rm returned EISDIR (is a directory) d {
//   code: 'ERR_FS_EISDIR',
//   info: {
//     code: 'EISDIR',
//     message: 'is a directory',
//     path: 'd',
//     syscall: 'rm',
//     errno: 21
//   },
//   errno: 21,
//   syscall: 'rm',
//   path: 'd'
// }
// promise rmdir Error ENOTEMPTY: directory not empty, rmdir 'd' { errno: -39, code: 'ENOTEMPTY', syscall: 'rmdir', path: 'd' }
// promise rm undefined
// promise rm undefined
// promise rm undefined
// promise readdir []
