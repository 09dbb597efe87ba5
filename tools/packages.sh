#!/bin/sh
# Checks that the npm packages in tests/hunt/packages print on phaseloop what they print on Node, that they run from
# snapshots, and that `explore` finds the races in tests/hunt/races. What needs HTTP, another process or thread, or a
# watcher is for `hunt`, and so is a late reset.
set -eu
[ $# -eq 2 ] || { echo "usage: $0 NODE PHASELOOP" >&2; exit 2; }
node=$(realpath "$1")
phaseloop=$(realpath "$2")
cd "$(dirname "$0")/../tests/hunt"
for project in packages races; do
    npm ci --prefix "$project" --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null
done

output=$(mktemp)
trap 'rm "$output"' EXIT
status=0

# Runs a command, and compares what it prints with the file $1.
prints() {
    expected=$1
    shift
    "$@" >"$output" </dev/null || echo "exit $?" >>"$output"
    diff -u "$expected" "$output"
}

cd packages
for script in *.[cm]js; do
    case ${script%.*} in chokidar | execa | express | fastify | undici | ws) continue ;; esac
    if prints "${script%.*}.out" "$node" "$script" && prints "${script%.*}.out" "$phaseloop" run "$script"; then
        echo "same as Node: $script"
    else
        echo "DIFFERS: $script"
        status=1
    fi
    if ! "$phaseloop" explore --snapshots=true --delays 1 --timeout 300 "$script" >"$output" 2>&1; then
        cat "$output"
        echo "NOT ONE ORDER: $script"
        status=1
    fi
done

cd ../races
for script in *.js; do
    case $script in *.fixed.js | keep-alive-* | watch-* | write-after-* | ws-*) continue ;; esac
    if grep --quiet -e child_process -e worker_threads "$script"; then continue; fi
    code=0
    "$phaseloop" explore --compare exit --jitter 100 --timeout 120 "$script" >"$output" 2>&1 || code=$?
    if [ $code -eq 1 ]; then
        echo "race found: $script"
    else
        cat "$output"
        echo "NOT FOUND (exit $code): $script"
        status=1
    fi
done
exit $status
