#!/bin/bash
# Runs a sweep in one allocation: the coordinator and its embedded NATS server on the first node,
# and a worker on every node. Both programs must be on the PATH.
#
#   sbatch [--nodes N --mem-per-cpu 512M ...] sweep.sbatch SWEEP DIR [more flags of coordinator run]
#
# Memory is left to you, because Slurm refuses --mem beside --mem-per-cpu, wherever each was given.
#
#SBATCH --job-name=dielsweep
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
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

alive() { kill -0 "$1" 2>/dev/null; }

# outlasts PID SECONDS waits for a process to end, and succeeds if it does not.
outlasts() {
  for ((tick = 0; tick < 5 * $2; tick++)); do
    alive "$1" || return 1
    sleep 0.2
  done
}

# Each start has a new token, which reaches the workers in their environment alone.
unset DIELSWEEP_NATS DIELSWEEP_TOKEN_FILE
DIELSWEEP_TOKEN=$(od -An -tx1 -N32 /dev/urandom | tr -d ' \n')
export DIELSWEEP_TOKEN

# Rows that are staged on the result directory's file system are committed by renaming them.
staging=$(realpath -m -- "$out").staging

stop=
trap 'stop=terminated' TERM INT
trap 'stop=time-limit' USR1

scratch=$(mktemp -d) && mkfifo "$scratch/log" || exit 1
DIELSWEEP_STAGING=${DIELSWEEP_STAGING:-$staging} \
  coordinator run "$sweep" --out "$out" --listen "${DIELSWEEP_LISTEN:-0.0.0.0:0}" --workers 0 "$@" 2>"$scratch/log" &
coordinator=$!
exec 3<"$scratch/log"
rm -r "$scratch"

# The coordinator picks a free port and prints the workers' command, unless it has nothing to solve.
flags=
worker_command='^ *worker (--nats .*)'
while [[ -z $flags ]] && IFS= read -r line <&3; do
  printf '%s\n' "$line" >&2
  [[ $line =~ $worker_command ]] && flags=${BASH_REMATCH[1]}
done
(trap '' TERM INT && exec cat) <&3 >&2 &

workers=
if [[ -n $flags && -z $stop ]]; then
  mapfile -t words < <(xargs printf '%s\n' <<<"$flags") # undoes the quoting, and runs nothing in it
  # The flags name any staging but nats. SIGINT is ignored until a worker is ready for it.
  DIELSWEEP_STAGING=nats srun --export=ALL --cpus-per-task="$SLURM_CPUS_PER_TASK" --no-kill --kill-on-bad-exit=0 --wait=0 \
    sh -c 'trap "" INT; exec worker "$@"' worker "${words[@]}" --threads "$SLURM_CPUS_PER_TASK" &
  workers=$!
  while [[ -z $stop ]] && alive "$coordinator"; do
    alive "$workers" || stop=no-workers
    sleep 0.5 &
    wait $! # which a signal cuts short
  done
fi
trap '' TERM INT USR1

# Preemption with a GraceTime stops only the workers, or looks like the time limit.
if [[ $stop == no-workers || $stop == time-limit ]]; then
  job=$(scontrol show job "$SLURM_JOB_ID")
  if [[ $job == *JobState=* && $job != *JobState=RUNNING* ]]; then
    stop=terminated
  elif [[ $job == *PreemptTime=[0-9]* ]]; then
    stop=preempted
  fi
fi

case $stop in
terminated) outlasts "$coordinator" 10 ;; # it got Slurm's SIGTERM too, and a second would keep it from ending in order
no-workers) echo "error: srun has ended, so no workers are left; its messages above say why" >&2 ;;
esac
[[ -n $stop ]] && kill "$coordinator" 2>/dev/null
wait "$coordinator"
status=$?

# Slurm logs SIGTERM as a cancellation, and srun answers it by killing, so that is the last resort.
if [[ -n $workers ]]; then
  for _ in {1..10}; do
    alive "$workers" && scancel --quiet --signal=INT "$SLURM_JOB_ID"
    outlasts "$workers" 3 || break
  done
  kill "$workers" 2>/dev/null
fi
wait
rmdir "$staging" 2>/dev/null

# Slurm requeues only a job that it has to end itself, and never for the time limit.
if ((status != 0 && status != 2 && status != 3)); then
  if [[ $stop == preempted ]] || { [[ $stop == time-limit ]] && ((${SLURM_RESTART_COUNT:-0} < max_restarts)); }; then
    echo "Requeueing the job ($stop); it will resume." >&2
    scontrol requeue "$SLURM_JOB_ID"
  fi
fi
exit "$status"
