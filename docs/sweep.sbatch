#!/bin/bash
# Spreads one sweep over a Slurm job array. From a folder that every node can see:
#
#   job=$(sbatch --parsable --array=1-8 sweep.sbatch nedc --vary injection.scale=0:1:21 --seeds 2000)
#   sbatch --dependency=afterok:$job --wrap 'hessim merge shards/* -o study'
#
# The array must run from 1. To resume tasks that timed out or were killed, submit
# the same command again: finished runs are not repeated.
#
#SBATCH --job-name=hessim
#SBATCH --cpus-per-task=1
#SBATCH --mem=256M
#SBATCH --time=01:00:00
#SBATCH --requeue
set -euo pipefail

exec "${HESSIM:-hessim}" sweep "$@" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --workers "${SLURM_CPUS_PER_TASK:-1}" \
  -o "${SHARDS:-shards}/$SLURM_ARRAY_TASK_ID"
