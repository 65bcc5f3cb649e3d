rule initial:
    """Each particle's initial temperature."""
    input:
        jobs.inputs("initial"),
    output:
        "results/experiments/{name}/initial.parquet",
    log:
        "results/logs/{name}/initial.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("initial"),
    params:
        spec=jobs.spec("initial"),
    shell:
        command("initial")


rule exact:
    """The discrete solution: Eqs. 11 to 13 and 17."""
    input:
        jobs.inputs("exact"),
    output:
        "results/experiments/{name}/exact.parquet",
    log:
        "results/logs/{name}/exact.log",
    benchmark:
        "results/benchmarks/{name}/exact.tsv"
    localrule: jobs.plan.trivial("exact")
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("exact"),
    params:
        spec=jobs.spec("exact"),
    shell:
        command("exact")


rule exact_map:
    """The discrete solution on a coarse space-time grid."""
    input:
        jobs.inputs("exact_map"),
    output:
        "results/experiments/{name}/exact_map.parquet",
    log:
        "results/logs/{name}/exact_map.log",
    benchmark:
        "results/benchmarks/{name}/exact_map.tsv"
    localrule: jobs.plan.trivial("exact_map")
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("exact_map"),
    params:
        spec=jobs.spec("exact_map"),
    shell:
        command("exact_map")


rule continuum:
    """The paper's continuum solution: Eqs. 16 and 40."""
    input:
        jobs.inputs("continuum"),
    output:
        "results/experiments/{name}/continuum.parquet",
    log:
        "results/logs/{name}/continuum.log",
    benchmark:
        "results/benchmarks/{name}/continuum.tsv"
    localrule: jobs.plan.trivial("continuum")
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("continuum"),
    params:
        spec=jobs.spec("continuum"),
    shell:
        command("continuum")


rule corrected:
    """The continuum solution with the free end's terms."""
    input:
        jobs.inputs("corrected"),
    output:
        "results/experiments/{name}/corrected.parquet",
    log:
        "results/logs/{name}/corrected.log",
    benchmark:
        "results/benchmarks/{name}/corrected.tsv"
    localrule: jobs.plan.trivial("corrected")
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("corrected"),
    params:
        spec=jobs.spec("corrected"),
    shell:
        command("corrected")


rule evidence:
    """The paper's formulas at its own parameters, for the claims and Figs. 1 and 2."""
    input:
        jobs.inputs("evidence"),
    output:
        expand("results/evidence/{table}.parquet", table=EVIDENCE),
    log:
        "results/logs/evidence.log",
    benchmark:
        "results/benchmarks/evidence.tsv"
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("evidence"),
    params:
        spec=jobs.spec("evidence"),
    shell:
        command("evidence")
