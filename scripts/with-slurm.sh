#!/usr/bin/env bash
# Runs a command beside a private one-node Slurm that listens on loopback only, and stops it afterwards.
set -euo pipefail
PATH=$PATH:/usr/sbin
home=$(mktemp -d)
chmod 755 "$home"
mkdir "$home"/{state,spool,cgroup}
daemons=()

stop() {
    scancel --user "$(id -un)" 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=knobhunt
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$home/munge.socket
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
KillWait=5
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=ALL Default=YES State=UP
END
# An empty folder in place of the mount point keeps slurmd away from the machine's cgroups.
printf 'CgroupPlugin=cgroup/v1\nCgroupMountpoint=%s\n' "$home/cgroup" >"$home/cgroup.conf"

# await WHAT COMMAND...
await() {
    for _ in {1..100}; do
        "${@:2}" && return
        sleep 0.3
    done
    echo "$1 did not start:" >&2
    tail -n 20 "$home"/*.log >&2
    exit 2
}
is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

mungekey --create --keyfile "$home/munge.key"
munged --foreground --force --origin=127.0.0.1 --socket "$home/munge.socket" --key-file "$home/munge.key" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" &>"$home/munged.log" &
daemons+=($!)
await munged test -S "$home/munge.socket"
slurmctld -D -c &>"$home/slurmctld.log" &
daemons+=($!)
slurmd -D -N localhost &>"$home/slurmd.log" &
daemons+=($!)
await Slurm is_idle

"$@"
