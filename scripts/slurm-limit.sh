#!/usr/bin/env bash
# Prints the most tasks that a job array may have here, if their numbers count from 0.
set -euo pipefail
config=$(scontrol show config)
limit=$(sed -n 's/^MaxArraySize *= *//p' <<<"$config")
tasks=$(sed -n 's/^SchedulerParameters.*max_array_tasks=\([0-9]*\).*/\1/p' <<<"$config")
limit=${limit:-1001}
[ "$limit" -gt 0 ] || { echo "error: job arrays are turned off on this cluster" >&2; exit 1; }
echo $((${tasks:-limit} < limit ? ${tasks:-limit} : limit))
