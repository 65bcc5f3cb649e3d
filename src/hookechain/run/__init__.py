"""Running a plan: the command line, stale results, warm workers and Slurm."""
