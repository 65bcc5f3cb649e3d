"""What the Snakefile and its scripts need: the config, the jobs and their files."""
