#!/usr/bin/env bash
# Usage, as root: private_slurm.sh COMMAND...
# Runs the command beside real munge, slurmctld and slurmd daemons, in new network, mount, host
# name and process namespaces. Only loopback exists there, the machine's Slurm files and sockets
# are hidden, and the kernel ends every process when the command does. So an existing Slurm set-up
# cannot be touched.
set -euo pipefail
export PATH="$PATH:/usr/sbin:/sbin"

if [ "${1:-}" != --inside ]; then
    [ "$(id -u)" = 0 ] || { echo "The Slurm test needs root." >&2; exit 1; }
    for tool in unshare ip munged slurmctld slurmd sbatch; do
        command -v "$tool" >/dev/null || {
            echo "$tool is missing: install iproute2, munge, slurmctld, slurmd and slurm-client." >&2
            exit 1
        }
    done
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
[ $$ = 1 ] || { echo "Not in a namespace of its own." >&2; exit 1; }

unset "${!SLURM_@}" "${!SBATCH_@}"
# The executor drops SLURM_CONF before it calls srun, so the config must be in the default place.
mount -t tmpfs tmpfs /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
state=/run/slurm
mkdir -p $state/controller $state/node
hostname localhost
ip link set lo up
# With 127.0.0.1 alone, glibc takes IPv4 for unconfigured and resolves no name for Slurm.
ip address add 127.0.0.2/8 dev lo

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
MailProg=/bin/true
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=other Nodes=localhost State=UP
CONF

(umask 077 && head -c 1024 /dev/urandom >$state/munge.key)
munged --force --key-file=$state/munge.key --socket=$state/munge.socket \
    --pid-file=$state/munge.pid --log-file=$state/munge.log --seed-file=$state/munge.seed
slurmctld
slurmd

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --partition main --format %t)" = idle ]; then
        HOOKECHAIN_PRIVATE_SLURM=1 "$@"
        exit
    fi
    sleep 0.5
done
tail -n 20 $state/*.log >&2
echo "Slurm did not start." >&2
exit 1
