SHARD_SCRIPT = script("scripts/shard.py", after=("scripts/response.py",))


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
        script=script("scripts/response.py"),
        settings=response_settings,
        files=files_of_job,
        cost=response_cost,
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
        script=SHARD_SCRIPT,
        settings=shard_settings,
        files=files_of_job,
        cost=shard_cost,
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
        script=script("scripts/audit.py", after=("scripts/response.py",)),
        settings=audit_settings,
        files=files_of_job,
        cost=audit_cost,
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
        script=script("scripts/merge.py", after=("scripts/shard.py", "scripts/response.py")),
        settings=merge_settings,
        files=files_of_job,
        cost=merge_cost,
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
        script=script("scripts/md_map.py", after=("scripts/shard.py", "scripts/response.py")),
        settings=merge_settings,
        files=files_of_job,
        cost=merge_cost,
    shell:
        RUN_SCRIPT
