#!/usr/bin/env bash
# Builds a tarball for `npm install -D TARBALL`, and prints its path as the last line.
# It packs a release build, or the binary that is given as the argument.
set -euo pipefail
binary=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}")
if [ -z "$binary" ]; then
  cargo build --release --locked --bin phaseloop >&2
  binary=$target/release/phaseloop
fi
version=$("$binary" --version | cut -d ' ' -f 2)

package=$target/npm/package
rm -rf "$package"
install -D --strip "$binary" "$package/bin/phaseloop"
cp README.md LICENSE-APACHE LICENSE-MIT "$package"
cp -r docs "$package"
cat >"$package/package.json" <<JSON
{
  "name": "phaseloop",
  "version": "$version",
  "description": "Finds, explains and replays flaky tests on your own Node",
  "license": "MIT OR Apache-2.0",
  "bin": { "phaseloop": "bin/phaseloop" },
  "os": ["linux"],
  "cpu": ["x64"],
  "libc": ["glibc"]
}
JSON

tarball=$target/npm/phaseloop-$version.tgz
tar --create --gzip --owner=0 --group=0 --numeric-owner --file "$tarball" --directory "$target/npm" package
echo "$tarball"
