#!/usr/bin/env bash
# Checks that a binary, and the library inside it, work on the oldest glibc that the npm tarball allows.
# It needs micromamba, and one of Node's own builds. Usage: tools/check-glibc.sh PHASELOOP NODE
set -euo pipefail
binary=$(realpath "$1") node=$(realpath "$2")
cd "$(dirname "$0")/.."
glibc=$("$node" --print "require('./npm/system.js').OLDEST_GLIBC")
old=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}/glibc-$glibc")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

libraries=$old/x86_64-conda-linux-gnu/sysroot/lib64
[ -d "$libraries" ] || micromamba create -qy -p "$old" -c conda-forge "sysroot_linux-64=$glibc" libstdcxx=16.2.0
cd "$scratch"
ln -s "$libraries" ld64
# The copies name the old loader by a path of the same length. patchelf would make this Node crash.
for program in "$binary" "$node"; do
  LC_ALL=C sed '0,\|/lib64/ld-linux|s||./ld64/ld-linux|' "$program" | install /dev/stdin "${program##*/}"
done

# A race that is reached only if the hooks on files, processes and threads work.
cat >race.js <<JS
const fs = require('node:fs');
if (process.report.getReport().header.glibcVersionRuntime !== '$glibc') throw new Error('another glibc');
fs.writeFileSync('file', '');
require('node:child_process').execFileSync(process.execPath, ['--eval', 'fs.statSync("file")']);
new (require('node:worker_threads').Worker)('require("fs").statSync("file")', { eval: true }).on('exit', () => {
  fs.stat('file', () => process.exit(0));
  setTimeout(process.exit, 50, 1);
});
JS
report=$(LD_LIBRARY_PATH=$libraries:$old/lib LD_BIND_NOW=1 ./phaseloop hunt --timeout 60 -- ./node race.js) || true
if ! grep -q '^Replayed 3 of 3' <<<"$report"; then
  printf 'hunt did not find the race on glibc %s:\n%s\n' "$glibc" "$report" >&2
  exit 1
fi
