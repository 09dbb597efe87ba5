#!/bin/sh
# Checks that the npm packages in tests/packages print on phaseloop what they print on Node.
set -eu
[ $# -eq 2 ] || { echo "usage: $0 NODE PHASELOOP" >&2; exit 2; }
packages=$(dirname "$0")/../tests/packages
npm ci --prefix "$packages" --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null

outputs=$(mktemp -d)
trap 'rm -r "$outputs"' EXIT
status=0
for script in "$packages"/*.[cm]js; do
    "$1" "$script" >"$outputs/node"
    "$2" run "$script" >"$outputs/phaseloop" || echo "exit $?" >>"$outputs/phaseloop"
    if diff -u "$outputs/node" "$outputs/phaseloop"; then
        echo "same as Node: ${script##*/}"
    else
        echo "DIFFERS: ${script##*/}"
        status=1
    fi
done
exit $status
