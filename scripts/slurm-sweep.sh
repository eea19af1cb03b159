#!/usr/bin/env bash
# Submits `pivotgym sweep ARGUMENTS...` as a Slurm job array, one run to a task. Run it again to resume
# what was pre-empted; the same `pivotgym sweep` command then prints the summary.
# PIVOTGYM names the binary if it is not on the PATH, and sbatch reads its options from SBATCH_* variables.
#SBATCH --job-name=sweep --cpus-per-task=1
set -euo pipefail
sweep=("${PIVOTGYM:-pivotgym}" sweep "$@")

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    exec "${sweep[@]}" --task "$SLURM_ARRAY_TASK_ID" --threads "${SLURM_CPUS_PER_TASK:-1}"
fi
runs=$("${sweep[@]}" --count)
exec sbatch --array="0-$((runs - 1))" "$0" "$@"
