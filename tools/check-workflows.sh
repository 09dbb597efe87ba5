#!/usr/bin/env bash
# Checks each GitHub workflow that the manual shows. The argument is the actionlint program.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
awk -v folder="$scratch" '/^```/ { inside = /yaml/; count += inside; next } inside { print >(folder "/" count ".yml") }' docs/*.md
"$1" "$scratch"/*.yml
