# Snakemake loads these defaults by itself. A flag on the command line overrides each of them.

# The default scheduler starts a solver for every job, and looks at all the jobs that wait.
scheduler: greedy
scheduler-subsample: 32
max-jobs-per-timespan: 10000/1s

# Each rule's `check` covers its settings and code, also for results that came from elsewhere.
rerun-triggers: mtime
# A result is written whole or not at all, so one that outlived a killed run is good.
# So are the finished shards of a job group that failed.
ignore-incomplete: true
keep-incomplete: true
