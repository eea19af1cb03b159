#!/usr/bin/env bash
# Submits `pivotgym sweep ARGUMENTS...` as a Slurm job array: one run to a task, or several in turn if the
# array cannot be that large. Run it again to resume what was pre-empted; the same `pivotgym sweep`
# command then prints the summary.
# PIVOTGYM names the binary if it is not on the PATH, and sbatch reads its options from SBATCH_* variables.
#SBATCH --job-name=sweep --cpus-per-task=1
set -euo pipefail
if [ "${1:-}" = --stride ]; then stride=$2; shift 2; fi
sweep=("${PIVOTGYM:-pivotgym}" sweep "$@")
runs=$("${sweep[@]}" --count)

if [ -n "${stride:-}" ]; then
    status=0
    for ((run = SLURM_ARRAY_TASK_ID; run < runs; run += stride)); do
        "${sweep[@]}" --task "$run" --threads "${SLURM_CPUS_PER_TASK:-1}" || status=$?
        # A run that fails does not hold up the others, but a signal ends them all.
        [ "$status" -lt 128 ] || break
    done
    exit "$status"
fi
stride=$("$(dirname "$0")/slurm-limit.sh")
exec sbatch --array="0-$((runs < stride ? runs - 1 : stride - 1))" "$0" --stride "$stride" "$@"
