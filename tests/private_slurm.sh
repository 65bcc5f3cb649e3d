#!/usr/bin/env bash
# Usage, as root: private_slurm.sh [--without-accounting] COMMAND...
# Runs the command beside a real Slurm cluster, set up as most sites do: it keeps accounts, enforces
# their limits, and kills all of a job's processes together. The cluster lives in new network, mount,
# host name and process namespaces. Only loopback exists there, the machine's Slurm files and sockets
# are hidden, and the kernel ends every process when the command does. So an existing Slurm set-up
# cannot be touched.
set -euo pipefail
export PATH="$PATH:/usr/sbin:/sbin"

if [ "${1:-}" != --inside ]; then
    [ "$(id -u)" = 0 ] || { echo "The Slurm tests need root." >&2; exit 1; }
    for tool in unshare ip munged slurmctld slurmd slurmdbd mariadbd sbatch; do
        command -v "$tool" >/dev/null || {
            echo "$tool is missing: .ci/run lists the packages to install." >&2
            exit 1
        }
    done
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
[ $$ = 1 ] || { echo "Not in a namespace of its own." >&2; exit 1; }

unset "${!SLURM_@}" "${!SBATCH_@}"
mount -t tmpfs tmpfs /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
state=/run/slurm
mkdir -p $state/controller
hostname localhost
ip link set lo up
# With 127.0.0.1 alone, glibc takes IPv4 for unconfigured and resolves no name for Slurm.
ip address add 127.0.0.2/8 dev lo

wait_for() {
    for _ in $(seq 300); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.2
    done
    tail -n 9 $state/*.log >&2
    "$@" || true
    echo "Slurm did not start: waited in vain for $*" >&2
    exit 1
}

# The config is not in its default place, so a job that loses this variable fails.
export SLURM_CONF=$state/slurm.conf
cat >$SLURM_CONF <<CONF
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/pgid
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
MailProg=/bin/true
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node-%n
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd-%n.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd-%n.log
NodeName=DEFAULT RealMemory=16000
NodeName=steady NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=4
NodeName=frail NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=main Nodes=steady Default=YES
PartitionName=other Nodes=steady
PartitionName=closed Nodes=steady State=DOWN
PartitionName=frail Nodes=frail
PartitionName=urgent Nodes=frail PriorityTier=2
CONF

(umask 077 && head -c 1024 /dev/urandom >$state/munge.key)
munged --force --key-file=$state/munge.key --socket=$state/munge.socket \
    --pid-file=$state/munge.pid --log-file=$state/munge.log --seed-file=$state/munge.seed

keep_accounts() {
    cat >>$SLURM_CONF <<CONF
MinJobAge=3600
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$state/munge.socket
AccountingStorageEnforce=associations,limits
CONF
    (umask 077 && cat >$state/slurmdbd.conf) <<CONF
DbdHost=localhost
DbdAddr=127.0.0.1
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
PidFile=$state/slurmdbd.pid
LogFile=$state/slurmdbd.log
CONF
    local database=(--no-defaults --user=root --datadir=$state/database)
    mariadb-install-db "${database[@]}" --auth-root-authentication-method=normal --skip-test-db \
        >$state/install.log 2>&1
    mariadbd "${database[@]}" --socket=$state/database.socket --bind-address=127.0.0.1 \
        >$state/database.log 2>&1 &
    wait_for mariadb-admin --no-defaults --socket=$state/database.socket ping
    slurmdbd
    wait_for sacctmgr --immediate add cluster private
    sacctmgr --immediate add account physics,limited >/dev/null
    sacctmgr --immediate add user root account=physics >/dev/null
    sacctmgr --immediate add user root account=limited MaxSubmitJobs=2 >/dev/null
}

if [ "$1" = --without-accounting ]; then
    shift
    echo MinJobAge=2 >>$SLURM_CONF # it also forgets a finished job as soon as Slurm can
else
    keep_accounts
fi
slurmctld
slurmd -N steady
slurmd -N frail

is_idle() { [ "$(sinfo --noheader --Node --format %t | sort -u)" = idle ]; }
wait_for is_idle
HOOKECHAIN_PRIVATE_SLURM=1 "$@"
