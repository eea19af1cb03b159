#!/usr/bin/env bash
# A cold 7x7 build beside nauty's listing of the same classes, then opening, and solving at 8x8.
# Needs Debian's `nauty` and `time`.
set -euo pipefail
pivotgym=${PIVOTGYM:-$(dirname "$0")/../target/release/pivotgym}
PIVOTGYM_CACHE=$(mktemp -d)
export PIVOTGYM_CACHE
trap 'rm -rf "$PIVOTGYM_CACHE"' EXIT
patterns=$PIVOTGYM_CACHE/patterns
awk 'BEGIN { srand(1); for (n = 0; n < 20000 * 64; n++) printf "%d%s", rand() < 0.5, n % 64 == 63 ? "\n" : n % 8 == 7 ? "/" : "" }' >"$patterns"

measure() { command time -f "$1: %e s, %M KB" "${@:2}" >/dev/null; }
measure "one 8x8 pattern" "$pivotgym" solve "$(head -n 1 "$patterns")"
measure "20,000 8x8 patterns" "$pivotgym" solve --json --patterns "$patterns"
measure "nauty-genbg lists 7x7" nauty-genbg -q 7 7
measure "build 7x7" "$pivotgym" db build --size 7
measure "open 7x7" "$pivotgym" db build --size 7
du -b "$PIVOTGYM_CACHE"/*.db
