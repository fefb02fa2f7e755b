# shellcheck shell=bash
# A Slurm cluster of one node that listens on 127.0.0.1 alone. Source this as root, and call start_cluster.

cluster=""
daemons=()

start_cluster() {
  # The daemons bind to the address of the host's own name.
  if [ "$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }' | cut -d. -f1)" != 127 ]; then
    echo "The host's name does not resolve to loopback, so Slurm would listen on a network." >&2
    return 1
  fi

  cluster=$(mktemp -d)
  chmod 755 "$cluster"
  mkdir "$cluster/munge" "$cluster/state" "$cluster/spool"
  export SLURM_CONF=$cluster/slurm.conf
  cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$cluster/munge/sock
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/ctld.pid
SlurmdPidFile=$cluster/d.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MailProg=/bin/true
MaxArraySize=3
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=brief Nodes=localhost Hidden=YES MaxTime=3 State=UP
CONF

  mungekey -c -k "$cluster/munge/key"
  munged -F --key-file="$cluster/munge/key" --socket="$cluster/munge/sock" \
    --pid-file="$cluster/munge/pid" --seed-file="$cluster/munge/seed" > "$cluster/munged.log" 2>&1 &
  daemons+=($!)
  await test -S "$cluster/munge/sock"
  slurmctld -D -c > "$cluster/slurmctld.log" 2>&1 &
  daemons+=($!)
  slurmd -D -N localhost > "$cluster/slurmd.log" 2>&1 &
  daemons+=($!)
  await is_idle
}

stop_cluster() {
  if [ "${#daemons[@]}" -gt 0 ]; then
    kill "${daemons[@]}" 2> /dev/null || true
    wait "${daemons[@]}" 2> /dev/null || true
  fi
  if [ -n "$cluster" ]; then rm -rf "$cluster"; fi
}

is_idle() { [ "$(sinfo -h -p main -o %t 2> /dev/null)" = idle ]; }

await() {
  for _ in $(seq 120); do
    if "$@"; then return; fi
    sleep 0.5
  done
  tail -n 20 "$cluster"/*.log >&2
  return 1
}
