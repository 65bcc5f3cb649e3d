"""Planning a run: the config, its experiments, their costs, and which results are stale."""
