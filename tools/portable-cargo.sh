#!/usr/bin/env bash
# Runs a cargo command so that what it builds needs no newer glibc than the npm tarball allows.
# It needs Node, and Python with venv. Usage: tools/portable-cargo.sh build|install [OPTION]...
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
venv=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-$root/target}/zigbuild")
glibc=$(node --print 'require(process.argv[1]).OLDEST_GLIBC' "$root/npm/system.js")

# Zig links against any version of glibc, whichever this system has.
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check cargo-zigbuild==0.24.1 ziglang==0.15.2 >&2
PATH=$venv/bin:$PATH exec cargo-zigbuild "$@" --target "x86_64-unknown-linux-gnu.$glibc"
