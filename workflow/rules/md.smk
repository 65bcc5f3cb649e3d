rule response:
    """Step one unit kick per heated particle, for the superposition engine."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/response.parquet",
    log:
        "results/logs/{name}/response.log",
        usage="results/benchmarks/{name}/response.tsv",
    priority: 2
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(response_cost),
        runtime=runtime_for(response_cost),
    params:
        job=job_of("scripts/response.py", response_settings, response_cost, filed=True),
    shell:
        RUN_SCRIPT


rule shard:
    """The moments of one range of realizations."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        unpack(response_if_superposed),
        check=checked(),
    output:
        "results/experiments/{name}/shards/{index}.parquet",
    log:
        "results/logs/{name}/shard-{index}.log",
        usage="results/benchmarks/{name}/shard-{index}.tsv",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(shard_cost),
        runtime=runtime_for(shard_cost),
    params:
        job=job_of(
            "scripts/shard.py",
            shard_settings,
            shard_cost,
            after=("scripts/response.py",),
            filed=True,
        ),
    shell:
        RUN_SCRIPT


rule audit:
    """Step some realizations directly, and compare with superposition."""
    input:
        response="results/experiments/{name}/response.parquet",
        check=checked(),
    output:
        "results/experiments/{name}/audit.parquet",
    log:
        "results/logs/{name}/audit.log",
        usage="results/benchmarks/{name}/audit.tsv",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(audit_cost),
        runtime=runtime_for(audit_cost),
    params:
        job=job_of(
            "scripts/audit.py",
            audit_settings,
            audit_cost,
            after=("scripts/response.py",),
            filed=True,
        ),
    shell:
        RUN_SCRIPT


rule merge:
    """Average the shards."""
    input:
        shards=shards_of_experiment,
        check=checked(),
    output:
        "results/experiments/{name}/md.parquet",
    log:
        "results/logs/{name}/merge.log",
        usage="results/benchmarks/{name}/merge.tsv",
    localrule: MERGES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(merge_cost),
        runtime=runtime_for(merge_cost),
    params:
        job=job_of(
            "scripts/merge.py",
            merge_settings,
            merge_cost,
            after=("scripts/shard.py", "scripts/response.py"),
        ),
    shell:
        RUN_SCRIPT


rule md_map:
    """The space-time map from the same shards, where there is no exact solution."""
    input:
        shards=shards_of_experiment,
        check=checked(),
    output:
        "results/experiments/{name}/md_map.parquet",
    log:
        "results/logs/{name}/md_map.log",
        usage="results/benchmarks/{name}/md_map.tsv",
    localrule: MERGES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(merge_cost),
        runtime=runtime_for(merge_cost),
    params:
        job=job_of(
            "scripts/md_map.py",
            merge_settings,
            merge_cost,
            after=("scripts/shard.py", "scripts/response.py"),
        ),
    shell:
        RUN_SCRIPT
