#!/usr/bin/env bash
# Runs a plan, its verification, a count and a stream on a real one-node Slurm, in a network namespace of its own.
# One task is killed and requeued, another fails and is sent again, and a part is damaged. The results must be right.
# Usage: test-slurm.sh STAMPFOLD     (needs root or sudo, and Debian's packages, which it installs)
set -euo pipefail
scripts=$(dirname "$(realpath "$0")")
# shellcheck source=scripts/common.sh
source "$scripts/common.sh"
stampfold=$(realpath "${1:?usage: test-slurm.sh STAMPFOLD}")

if [[ ${2:-} != --inside ]]; then
    need_packages slurmctld slurmd slurm-client munge iproute2
    # As the first process of its own PID namespace, this script takes all that it started with it.
    as_root unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$stampfold" --inside
    exit
fi

cluster=$(mktemp -d)
daemons=()
clean_up() {
    local status=$?
    ((status == 0)) || tail -n 20 "$cluster"/*.log "$cluster"/my\ */logs/* >&2 || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$cluster"
}
trap clean_up EXIT
cd "$cluster"
chmod 755 .

hostname localhost
ip link set lo up
# Name look-up fails while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo
mkdir state spool
(umask 077 && head -c 128 /dev/urandom >munge.key)
export SLURM_CONF=$cluster/slurm.conf
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$cluster/munge.socket,cred_expire=5
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
# With cgroup v2, slurmd 23 and later fails in a PID namespace. No plugin here needs cgroups.
[[ $(slurmd -V) == *" 22."* ]] || echo CgroupPlugin=cgroup/v1 >cgroup.conf
munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
    --pid-file="$cluster/munge.pid" --seed-file="$cluster/munge.seed" >munge.log 2>&1 &
daemons+=($!)
wait_until 30 test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N localhost >slurmd.log 2>&1 &
daemons+=($!)
node_is_idle() { [[ $(sinfo -h -o %t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue -h) ]]; }
wait_until 60 node_is_idle

# On their first runs, tasks 1 and 2 are killed as soon as they have made a part. Task 1 then waits to
# be requeued, as on a failed node. Task 2 fails.
cat >saboteur <<SABOTEUR
#!/usr/bin/env bash
task=\${SLURM_ARRAY_TASK_ID:-none}
if [[ \$task != [12] ]] || ! mkdir "$cluster/sabotaged-\$task" 2>/dev/null; then
    exec "$stampfold" "\$@"
fi
parts() { find "\$1" -name 'part-*' | wc -l; }
before=\$(parts "\$2")
"$stampfold" "\$@" &
while ((\$(parts "\$2") == before)); do :; done
kill -KILL \$!
echo "\$SLURM_JOB_ID" >"$cluster/killed-\$task"
[[ \$task == 2 ]] || sleep 300
exit 1
SABOTEUR
chmod +x saboteur
submit() { STAMPFOLD=$cluster/saboteur "$scripts/slurm-submit.sh" "my plan" 4 merged.fold --cpus-per-task=2 "$@"; }

"$stampfold" plan foldings 17 "my plan"
submit
wait_until 120 test -s killed-1
task=$(squeue -h -t running -o %i)
scontrol requeue "$task"
task_is_pending() { [[ $(squeue -h -r -j "$task" -o %T) == PENDING ]]; }
wait_until 60 task_is_pending
scontrol update JobId="$task" StartTime=now
wait_until 300 queue_is_empty
[[ ! -e merged.fold ]] || fail "the merge ran although a task failed"
grep -q "of them earlier" my\ plan/logs/work-*-1.log || fail "the requeued task did not go on from its parts"
"$stampfold" status "my plan" | grep -Ex 'resend +2' || fail "status does not ask for shard 2 alone"

submit --arr=0-1 2>message && fail "a user's --array was accepted"
grep -q "sets --array itself" message || fail "$(cat message)"

submit --merge --dependency=afterok:1 2>message && fail "a dependency of the merge was accepted"
grep -q "cannot follow --merge" message || fail "$(cat message)"

flip_a_bit() {
    local byte
    byte=$(od -An -tu1 -j 999 -N 1 "$1")
    printf '%b' "\\0$(printf %o $((byte ^ 1)))" | dd of="$1" bs=1 seek=999 conv=notrunc status=none
}
flip_a_bit "my plan/part-000000.fold"
gate=$(sbatch --parsable --hold --output=/dev/null --wrap true)
submit --dependency="afterok:$gate" --time=10 --merge --time=5:00:00 --cpus-per-task=1
limits=$(squeue -h -n stampfold-work,stampfold-merge -S j -o '%j %l %C' | xargs)
[[ $limits == "stampfold-merge 5:00:00 1 stampfold-work 10:00 2" ]] || fail "the merge lacks its own options: $limits"
sleep 3
[[ -z $(squeue -h -t running) && $(squeue -h | wc -l) == 3 ]] || fail "the jobs do not wait for the user's dependency"
scontrol release "$gate"
wait_until 300 queue_is_empty
[[ ! -e merged.fold ]] || fail "the merge took a damaged part"

submit -d "afterok:$gate" --array=%1
wait_until 300 queue_is_empty
"$stampfold" generate foldings 17 -o generated.fold
cmp merged.fold generated.fold
echo "slurm: the merged file equals generate's, after a requeue, a failed task and a flipped bit"

# The verification of docs/batch.md.
verify_by_an_array() {
    local array
    rm -f verified.log
    array=$(sbatch --parsable --array=0-2 --output=/dev/null \
        --wrap "'$stampfold' verify merged.fold $1 --work-dir checks --shard \$SLURM_ARRAY_TASK_ID/3")
    sbatch --dependency="afterany:$array" --output=verified.log --wrap "'$stampfold' verify merged.fold $1 --work-dir checks"
    wait_until 120 queue_is_empty
    grep -q "$2" verified.log || fail "$(cat verified.log)"
}
verify_by_an_array --deep "ok: 56,579,196 piles .* the whole listing; checked checksum and every record"
flip_a_bit merged.fold
verify_by_an_array --deep "have not passed the deep check .*: 0$"
verify_by_an_array "" "checksum does not match"
echo "slurm: a job array verifies the merged file, and finds a flipped bit"

# The third run of shard 1 is killed while it writes its bundle.
cat >saboteur <<SABOTEUR
#!/usr/bin/env bash
if [[ \${SLURM_ARRAY_TASK_ID:-none} != 1 || \$(echo | tee -a "$cluster/runs" >/dev/null && wc -l <"$cluster/runs") != 3 ]]; then
    exec "$stampfold" "\$@"
fi
"$stampfold" "\$@" &
until compgen -G "$cluster/my count/.layer-*-1of2*" >/dev/null; do :; done
kill -KILL \$! && touch "$cluster/killed-shard"
exit 1
SABOTEUR
MAX_QUEUED=10 STAMPFOLD=$cluster/saboteur "$scripts/slurm-count.sh" "my count" 2 terms.txt terms A000682 --to 44 -- --cpus-per-task=1
queue_stays_short_and_empties() {
    local queued
    queued=$(squeue -h -r -t pending,running | wc -l)
    ((queued <= 10)) || fail "$queued jobs were queued"
    queue_is_empty
}
wait_until 600 queue_stays_short_and_empties
(($(find "my count/logs" -name 'relay-*' | wc -l) >= 2)) || fail "the arrays did not go in waves"
[[ -e killed-shard ]] || fail "no shard of the count was killed"
"$stampfold" -q terms A000682 --to 44 | cmp - terms.txt
echo "slurm: the terms are right, after a killed shard"

tally=(tally foldings 17 --by "first,descents" --where 'width<=12')
STAMPFOLD=$stampfold "$scripts/slurm-count.sh" "my tally" 3 tally.tsv "${tally[@]}" -- --cpus-per-task=1
wait_until 120 queue_is_empty
"$stampfold" "${tally[@]}" | cmp - tally.tsv
compgen -G "my tally/walk-*-3.json" >/dev/null || fail "the shards did none of the tally"
echo "slurm: the tally is right"

STAMPFOLD=$stampfold "$scripts/slurm-count.sh" "my meanders" 3 meanders.txt count closed-meanders 44 -- --cpus-per-task=1
wait_until 300 queue_is_empty
"$stampfold" count closed-meanders 44 --method forest | cmp - meanders.txt
[[ -n $(find "my meanders" -name 'walk-*-3.json') ]] || fail "the shards did no part of the transfer matrix"
echo "slurm: the count of meanders is right"

STAMPFOLD=$stampfold "$scripts/slurm-count.sh" "large count" 100 large.txt terms A000682 --to 63 -- --hold >/dev/null
queued=$(squeue -h -r | wc -l)
scancel --user root
((queued > 100 && queued < 500)) || fail "100 shards of the largest count queued $queued jobs"
wait_until 120 queue_is_empty
echo "slurm: 100 shards of the largest count queued $queued jobs"

# The job array of docs/batch.md, with no dataset.
cat >stream.sh <<STREAM
#!/usr/bin/env bash
#SBATCH --array=0-3 --cpus-per-task=1 --output=/dev/null
set -o pipefail
"$stampfold" list foldings 14 --shard "\$SLURM_ARRAY_TASK_ID/4" --format bytes | cat >"result-\$SLURM_ARRAY_TASK_ID"
STREAM
sbatch stream.sh
wait_until 120 queue_is_empty
"$stampfold" list foldings 14 --format bytes | cmp - <(cat result-[0-3])
echo "slurm: the shards of a stream join to the whole listing"
