#!/usr/bin/env bash
# Builds a tarball for `npm install -D TARBALL`, and prints its path as the last line.
# It packs a release build, or the given binary, which tools/portable-cargo.sh must have built.
set -euo pipefail
binary=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}")
if [ -z "$binary" ]; then
  tools/portable-cargo.sh build --release --locked --bin phaseloop >&2
  binary=$target/x86_64-unknown-linux-gnu/release/phaseloop
fi
version=$("$binary" --version | cut -d ' ' -f 2)

# The library inside the binary is not compressed, so the versions that it needs show here too.
needed=$(grep --text --only-matching 'GLIBC_2\.[0-9]\+' "$binary" | sort --version-sort | tail -n 1)
allowed=$(node --print "require('./npm/system.js').OLDEST_GLIBC")
if [ "${needed##*.}" -gt "${allowed##*.}" ]; then
  echo "$binary needs glibc ${needed#GLIBC_}, but must run on $allowed" >&2
  exit 1
fi

package=$target/npm/package
rm -rf "$package"
install -D --strip "$binary" "$package/bin/phaseloop"
cp npm/*.js "$package/bin"
cp -r README.md LICENSE-APACHE LICENSE-MIT docs "$package"
# `preferUnplugged` keeps Yarn from leaving the binary in a zip file.
cat >"$package/package.json" <<JSON
{
  "name": "phaseloop",
  "version": "$version",
  "description": "Finds, explains and replays flaky tests on your own Node",
  "license": "MIT OR Apache-2.0",
  "type": "commonjs",
  "bin": { "phaseloop": "bin/phaseloop.js" },
  "preferUnplugged": true
}
JSON

tarball=$target/npm/phaseloop-$version.tgz
tar --create --gzip --owner=0 --group=0 --numeric-owner --file "$tarball" --directory "$target/npm" package
echo "$tarball"
