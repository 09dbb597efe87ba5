#!/usr/bin/env bash
# Checks that hunt/preload either hooks or knowingly leaves all that each given file imports from glibc.
# A new way for Node to read the clock, change a file or start a process would otherwise go unseen.
# Usage: tools/check-imports.sh NODE_OR_LIBRARY...
set -euo pipefail
: "${1:?give at least one Node or library}"
export LC_ALL=C

root=$(dirname "$0")/..
list=$root/tools/unhooked-imports.txt
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

rustc --edition=2024 --crate-type=cdylib --cfg=can_hunt "$root/hunt/preload/lib.rs" -o "$scratch/preload.so"
nm --dynamic --defined-only --format=just-symbols "$scratch/preload.so" | sort -u >"$scratch/hooked"
grep -v '^#' "$list" | tr -s ' ' '\n' | sed '/^$/d' | sort -u >"$scratch/left"

status=0
both=$(comm -12 "$scratch/hooked" "$scratch/left" | xargs)
if [ -n "$both" ]; then
  echo "These are hooked, so take them out of $list: $both" >&2
  status=1
fi

for file in "$@"; do
  nm --dynamic --undefined-only --format=just-symbols "$file" | sed -n 's/@GLIBC_.*//p' | sort -u >"$scratch/imported"
  [ -s "$scratch/imported" ] || { echo "$file imports nothing from glibc" >&2; exit 1; }
  new=$(sort -u "$scratch/hooked" "$scratch/left" | comm -23 "$scratch/imported" - | xargs)
  if [ -n "$new" ]; then
    echo "$file has new imports. Hook each, or say in $list why it needs no hook: $new" >&2
    status=1
  else
    echo "ok: $file"
  fi
done
exit "$status"
