# Snakemake loads these defaults by itself. A flag on the command line overrides each of them.

# The default scheduler starts a solver for every job, and looks at all the jobs that wait.
scheduler: greedy
scheduler-subsample: 32
max-jobs-per-timespan: 10000/1s
