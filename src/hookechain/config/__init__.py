"""From the config to a plan: its schema and layers, sweeps, experiments and their costs."""
