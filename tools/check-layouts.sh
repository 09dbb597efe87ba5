#!/usr/bin/env bash
# Checks the layouts that hunt/preload mirrors against the headers of each given Node.
# Usage: tools/check-layouts.sh NODE/include/node...
set -euo pipefail
: "${1:?give at least one folder of headers}"

source=$(dirname "$0")/layouts.rs
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# It is in no package, so Cargo's checks of format and lints miss it.
rustfmt --edition 2024 --check "$source"
clippy-driver --edition 2024 -D warnings "$source" -o "$scratch/layouts"
"$scratch/layouts" >"$scratch/layouts.cc"

for headers in "$@"; do
  # Without this, the system's own uv.h could stand in unnoticed.
  [ -f "$headers/uv.h" ] || { echo "$headers has no uv.h" >&2; exit 1; }
  # Some of V8's fields are private.
  g++ -std=c++20 -fsyntax-only -fno-access-control -isystem "$headers" "$scratch/layouts.cc"
  echo "ok: $headers"
done
