#!/usr/bin/env bash
# Submits a plan to Slurm: one job array for the shards, and a merge that waits for it.
# Run it again after a failure, and it submits only the shards whose parts are missing or damaged.
set -euo pipefail

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    cat >&2 <<'USAGE'
usage: slurm-submit.sh DIR SHARDS FILE [SBATCH_OPTION...] [--merge SBATCH_OPTION...]

  DIR     a folder made by `stampfold plan`, which every node must be able to access
  SHARDS  the number of array tasks; Slurm allows 1001 by default
  FILE    the merged file to write, or - to skip the merge and keep DIR as the dataset

Other options are passed to sbatch, such as --cpus-per-task=8 --time=2:00:00.
Those after --merge apply only to the merge, and override the earlier ones, as in --merge --time=3-00:00:00.
--dependency, --begin and --hold apply only to the first job.
--array is refused, except as --array=%N, which limits the number of tasks that run at once.
Set STAMPFOLD to the path of the stampfold command if it is not on the PATH.
USAGE
    exit 2
fi

dir=$(realpath -- "$1")
shards=$2
file=$3
shift 3
shared=()
while (($#)) && [[ $1 != --merge ]]; do
    shared+=("$1")
    shift
done
(($# == 0)) || shift
# shellcheck source=scripts/slurm-common.sh
source "$(dirname "$(realpath "$0")")/slurm-common.sh" ${shared[@]+"${shared[@]}"}
merge_options=("$@")
[[ $file != - ]] || (($# == 0)) || die "--merge has options, but FILE is -, so there is no merge"
for word in "$@"; do
    [[ ! $word =~ ^(--dep|--ar|-[da]|--merge$) ]] || die "$word cannot follow --merge"
done
[[ $file == - ]] || file=$(realpath -- "$file")

resend() { "$stampfold" status "$dir" --shards "$shards" "$@" | field resend; }

# Verifying reads every part and is slow, so do it only when no part is missing.
tasks=$(resend)
if [[ $tasks == none ]]; then
    tasks=$(resend --verify)
fi
if [[ $tasks != none ]]; then
    # Pass the number of shards explicitly: SLURM_ARRAY_TASK_COUNT counts only the tasks of this submission.
    # shellcheck disable=SC2016 # The node expands these.
    submit work afterok "$tasks" 'exec "$1" work "$2" --shard "$SLURM_ARRAY_TASK_ID/$3"' "$dir" "$shards"
fi
if [[ $file != - ]]; then
    # sbatch uses the last value of a repeated option.
    options+=(${merge_options[@]+"${merge_options[@]}"})
    # shellcheck disable=SC2016 # The node expands these.
    submit merge afterok "" 'exec "$1" merge "$2" -o "$3"' "$dir" "$file"
fi
