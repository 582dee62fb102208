#!/bin/bash
#SBATCH --job-name=treefront
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --no-kill
#
# Starts Ray on the allocation, and runs one sweep on it. Submit the same line again to resume.
#
#   sbatch sweep.sbatch experiment=demo study=outputs/demo
#   sbatch sweep.sbatch prove instance=euclidean-n250-s1 study=outputs/demo    # or tune
#
# `ray` and `treefront` must be on the PATH, at the same place on every node. Under --export=NONE, set the PATH in your
# login profile or here. With --no-kill above, the job outlives any node but the one that runs this script.
set -euo pipefail

RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_worker_niceness=0

# Ray would guess a node's address from the default route, which compute nodes often lack.
own_address() {
    { getent ahostsv4 "$(hostname)" || true; hostname -I; } | awk '$1 !~ /^127\./ && !found++ {print $1}'
}
# Ray's usual folder, /tmp/ray, belongs to whoever used the node first. So each node of the job gets its own, with a
# short name, since Ray puts sockets deep below it.
start_node() {
    RAY_TMPDIR=$(mktemp -d "/tmp/treefront-$SLURM_JOB_ID-XXXX")
    export RAY_TMPDIR
    trap stop_node EXIT
    trap exit TERM
    ray start --block --node-ip-address "$(own_address)" --temp-dir "$RAY_TMPDIR/ray" "$@" >/dev/null &
    wait $!
}
stop_node() {
    trap '' TERM
    rm -rf "$RAY_TMPDIR" || true # at once too, since after scancel Slurm may not wait for Ray to end
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$RAY_TMPDIR"
}
stop_cluster() {
    # Told to end, srun would kill its tasks before they clean up. So they are told first, and get some seconds.
    if [[ -n ${workers:-} ]] && scancel --signal=TERM "$SLURM_JOB_ID" 2>/dev/null; then
        timeout 15 tail --pid="$workers" --follow /dev/null || true
    fi
    kill $(jobs -p) 2>/dev/null || true
    wait
}
export -f own_address start_node stop_node

# On every node, before any run is timed. Later jobs find it done. If it fails, the workers compile what they need.
srun --cpus-per-task "$SLURM_CPUS_PER_TASK" --export=ALL --no-kill treefront compile >/dev/null || true

host=$(own_address)
port=$((20000 + SLURM_JOB_ID % 10000)) # two jobs may share a node
others=$((SLURM_JOB_NUM_NODES - 1))
trap stop_cluster EXIT

# One CPU of this node is left to the sweep's driver.
start_node --head --port "$port" --include-dashboard=false --num-cpus $((SLURM_CPUS_PER_TASK - 1)) &
head=$!
until ray health-check --address "$host:$port" >/dev/null 2>&1; do
    kill -0 "$head" # ends the job if Ray could not start
    sleep 1
done
if ((others > 0)); then
    # --export=ALL passes on the token also if sbatch was told to export nothing.
    srun --nodes "$others" --ntasks "$others" --cpus-per-task "$SLURM_CPUS_PER_TASK" --exclude "$SLURMD_NODENAME" \
        --export=ALL --no-kill --kill-on-bad-exit=0 \
        bash -c 'start_node "$@"' - --address "$host:$port" --num-cpus "$SLURM_CPUS_PER_TASK" &
    workers=$!
fi

[[ ${1:-} =~ ^(sweep|prove|tune)$ ]] || set -- sweep "$@"
treefront "$@" "ray.address=$host:$port" &
sweep=$!
# At the end of the allocation, or on scancel, the sweep stores what has finished.
trap 'kill -TERM "$sweep" 2>/dev/null || true; wait "$sweep"; exit' TERM
wait "$sweep"
