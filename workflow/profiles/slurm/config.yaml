# Rules ask for their own memory and run time. Partition and account go on the command line:
#   --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 200
local-cores: 2 # trivial jobs on the submit node
retries: 2 # each doubles a job's memory and run time; a shard that made progress needs none
latency-wait: 60
keep-going: true
slurm-init-seconds-before-status-checks: 10
slurm-pass-command-as-script: true # keeps paths and config values out of a second round of quoting
