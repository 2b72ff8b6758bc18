#!/bin/bash
# Runs a sweep in one allocation: the coordinator and its embedded NATS server on the first node,
# and a worker on every node. Both programs must be on the PATH.
#
#   sbatch [--nodes N ...] sweep.sbatch SWEEP DIR [more flags of coordinator run]
#
#SBATCH --job-name=dielsweep
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=04:00:00
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

set +x # a trace would show the token
set -u

if (($# < 2)); then
  echo "usage: sbatch sweep.sbatch SWEEP DIR [more flags of coordinator run]" >&2
  exit 2
fi
sweep=$1 out=$2
shift 2
max_restarts=${MAX_RESTARTS:-20}

# Each start has a new token, which reaches the workers in their environment alone.
unset DIELSWEEP_NATS DIELSWEEP_TOKEN_FILE
DIELSWEEP_TOKEN=$(od -An -tx1 -N32 /dev/urandom | tr -d ' \n')
export DIELSWEEP_TOKEN

stop=
trap 'stop=terminated' TERM INT
trap 'stop=time-limit' USR1

scratch=$(mktemp -d) && mkfifo "$scratch/log" || exit 1
coordinator run "$sweep" --out "$out" --listen "${DIELSWEEP_LISTEN:-0.0.0.0:0}" --workers 0 "$@" 2>"$scratch/log" &
coordinator=$!
exec 3<"$scratch/log"
rm -r "$scratch"

# The coordinator picks a free port and prints its URL, unless it has nothing to solve.
url=
worker_command="^ *worker --nats '?(nats://[^ ']+)"
while [[ -z $url ]] && IFS= read -r line <&3; do
  printf '%s\n' "$line" >&2
  [[ $line =~ $worker_command ]] && url=${BASH_REMATCH[1]}
done
(trap '' TERM INT && exec cat) <&3 >&2 &

workers=
if [[ -n $url && -z $stop ]]; then
  srun --export=ALL --cpus-per-task="$SLURM_CPUS_PER_TASK" --no-kill --kill-on-bad-exit=0 --wait=0 \
    worker --nats "$url" --threads "$SLURM_CPUS_PER_TASK" &
  workers=$!
  while [[ -z $stop ]] && kill -0 "$coordinator" 2>/dev/null; do
    kill -0 "$workers" 2>/dev/null || stop=no-workers
    sleep 0.5 &
    wait $! # which a signal cuts short
  done
fi

# Slurm's SIGTERM goes to the coordinator too, and a second one would keep it from ending in order.
if [[ $stop == terminated ]]; then
  for _ in {1..20}; do
    kill -0 "$coordinator" 2>/dev/null && sleep 0.5
  done
fi

[[ $stop == no-workers ]] && echo "error: srun has ended, so no workers are left; its messages above say why" >&2
[[ -n $stop ]] && kill "$coordinator" 2>/dev/null
trap '' TERM INT USR1
wait "$coordinator"
status=$?
[[ -n $workers ]] && kill "$workers" 2>/dev/null
wait

# Slurm requeues a preempted job by itself, but not one that runs out of time.
if [[ $stop == time-limit ]] && ((status == 1 && ${SLURM_RESTART_COUNT:-0} < max_restarts)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
