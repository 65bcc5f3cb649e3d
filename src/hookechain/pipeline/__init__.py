"""What plans a run: the config, its experiments and costs, and which jobs Snakemake starts."""
