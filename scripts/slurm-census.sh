#!/usr/bin/env bash
# Submits the missing shards of a census as a Slurm job array. Run it again after failures, and
# then `pivotgym db merge FOLDER`. PIVOTGYM names the binary if it is not on the PATH.
#SBATCH --job-name=census --cpus-per-task=1
set -euo pipefail
[ $# -ge 3 ] || { echo "usage: $0 SIZE SHARDS FOLDER [SBATCH OPTIONS...]" >&2; exit 2; }
census=("${PIVOTGYM:-pivotgym}" db census --size "$1" --of "$2" --out "$3")

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    exec "${census[@]}" --shard "$SLURM_ARRAY_TASK_ID" --threads "${SLURM_CPUS_PER_TASK:-1}"
fi
missing=$("${census[@]}" --missing)
[ -n "$missing" ] || { echo "Every shard is finished." >&2; exit 0; }
mkdir -p "$3/logs"
exec sbatch --array="$missing" --output="${3//%/%%}/logs/%a.log" "${@:4}" "$0" "$1" "$2" "$3"
