#!/usr/bin/env bash
# Submits `pivotgym reduce ARGUMENTS... --work FOLDER` as a Slurm job array whose tasks share the folder. A task that
# dies is made good by the others; if all do, run this again. Give `--out FILE` among the arguments.
# PIVOTGYM names the binary if it is not on the PATH, and sbatch reads its options from SBATCH_* variables.
#SBATCH --job-name=reduce --cpus-per-task=1
set -euo pipefail
if [ "${1:-}" = --task ]; then
    exec "${PIVOTGYM:-pivotgym}" reduce "${@:3}" --work "$2" --threads "${SLURM_CPUS_PER_TASK:-1}"
fi
[ $# -ge 3 ] || { echo "usage: $0 TASKS FOLDER ARGUMENTS..." >&2; exit 2; }
most=$("$(dirname "$0")/slurm-limit.sh")
mkdir -p "$2/logs"
exec sbatch --parsable --array="0-$((($1 < most ? $1 : most) - 1))" --output="${2//%/%%}/logs/%a.log" "$0" --task "${@:2}"
