rule response:
    """Step one unit kick per heated particle, for the superposition engine."""
    input:
        jobs.inputs("response"),
    output:
        "results/experiments/{name}/response.parquet",
    log:
        "results/logs/{name}/response.log",
    benchmark:
        "results/benchmarks/{name}/response.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("response"),
    params:
        spec=jobs.spec("response"),
    shell:
        command("response")


rule shard:
    """The moments of one range of realizations."""
    input:
        jobs.inputs("shard"),
    output:
        "results/experiments/{name}/shards/{index}.parquet",
    log:
        "results/logs/{name}/shard-{index}.log",
    benchmark:
        "results/benchmarks/{name}/shard-{index}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("shard"),
    params:
        spec=jobs.spec("shard"),
    shell:
        command("shard")


rule audit:
    """Step some realizations directly, and compare with superposition."""
    input:
        jobs.inputs("audit"),
    output:
        "results/experiments/{name}/audit.parquet",
    log:
        "results/logs/{name}/audit.log",
    benchmark:
        "results/benchmarks/{name}/audit.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("audit"),
    params:
        spec=jobs.spec("audit"),
    shell:
        command("audit")


rule merge:
    """Check the shards and average them."""
    input:
        jobs.inputs("merge"),
    output:
        "results/experiments/{name}/md.parquet",
    log:
        "results/logs/{name}/merge.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("merge"),
    params:
        spec=jobs.spec("merge"),
    shell:
        command("merge")


rule md_map:
    """The space-time map from the same shards, where there is no exact solution."""
    input:
        jobs.inputs("md_map"),
    output:
        "results/experiments/{name}/md_map.parquet",
    log:
        "results/logs/{name}/md_map.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("md_map"),
    params:
        spec=jobs.spec("md_map"),
    shell:
        command("md_map")
