rule response:
    """Step one unit kick per heated particle, for the superposition engine."""
    output:
        "results/experiments/{name}/response.parquet",
    priority: 2
    params:
        settings=settings("problem", "name", "time_step"),
        cost=each(cost.response),
    shell:
        script("response", bulky=True)


rule shard:
    """The moments of one range of realizations."""
    input:
        unpack(each(response_if_superposed)),
    output:
        "results/experiments/{name}/shards/{index}.parquet",
    params:
        settings=each(lambda e, index: pick(e, *ENSEMBLE) | e.shard(index)),
        cost=each(cost.shard),
    shell:
        script("shard", bulky=True)


rule audit:
    """Step some realizations directly, and compare with superposition."""
    input:
        response="results/experiments/{name}/response.parquet",
    output:
        "results/experiments/{name}/audit.parquet",
    priority: 1
    params:
        settings=each(lambda e: pick(e, *ENSEMBLE) | {"realizations": e.audit_realizations}),
        cost=each(cost.audit),
    shell:
        script("audit")


rule merge:
    """Average the shards."""
    input:
        shards=each(shards_of_experiment),
    output:
        "results/experiments/{name}/md.parquet",
    params:
        settings=settings(*ENSEMBLE, "realizations", "shard_size", "engine"),
        cost=each(cost.merge),
    shell:
        script("merge")


rule md_map:
    """The space-time map from the same shards, where there is no exact solution."""
    input:
        shards=each(shards_of_experiment),
    output:
        "results/experiments/{name}/md_map.parquet",
    params:
        settings=settings(*ENSEMBLE, "realizations", "shard_size", "engine"),
        cost=each(cost.merge),
    shell:
        script("md_map")
