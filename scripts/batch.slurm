#!/usr/bin/env bash
#SBATCH --job-name=windchest
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --output=windchest-%A-%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#
# Renders one batch as a Slurm array job, with each task as one shard. The arguments are those of `render`:
#
#     sbatch --array=1-32 --cpus-per-task=4 scripts/batch.slurm --manifest jobs.jsonl
#
# After a failure or a time limit, submit the same line again: what is finished is skipped. To repeat only
# tasks 3 and 7 of 32: sbatch --array=3,7 --export=ALL,SHARDS=32 ...
set -euo pipefail
: "${SLURM_ARRAY_TASK_ID:?submit this with sbatch}"
if [ -z "${SHARDS:-}" ] && [ "$SLURM_ARRAY_TASK_MIN-$SLURM_ARRAY_TASK_MAX" != "1-$SLURM_ARRAY_TASK_COUNT" ]; then
    echo "The array must be 1-N, or SHARDS must give N." >&2
    exit 2
fi
exec "${WINDCHEST:-windchest}" render "$@" --skip-existing --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
