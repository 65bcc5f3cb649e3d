rule metrics:
    """Each method's errors, near the boundary and in the far field."""
    input:
        jobs.inputs("metrics"),
    output:
        report(
            "results/experiments/{name}/metrics.parquet",
            caption="../captions/metrics.rst",
            category="Error metrics",
            labels={"experiment": "{name}"},
        ),
    log:
        "results/logs/{name}/metrics.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("metrics"),
    params:
        spec=jobs.spec("metrics"),
    shell:
        command("metrics")


rule claims:
    """A verdict on each of the paper's claims."""
    input:
        jobs.inputs("claims"),
    output:
        "results/claims.parquet",
        report("results/verdicts.txt", caption="../captions/verdicts.rst", category="Verdicts"),
    log:
        "results/logs/claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("claims"),
    params:
        spec=jobs.spec("claims"),
    shell:
        command("claims")


rule study:
    """The table that answers one open question."""
    input:
        jobs.inputs("study"),
    output:
        "results/open_questions/{study}.parquet",
    log:
        "results/logs/open_questions/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("study"),
    params:
        spec=jobs.spec("study"),
    shell:
        command("study")


rule findings:
    """A verdict on each open question."""
    input:
        jobs.inputs("findings"),
    output:
        "results/open_questions/findings.parquet",
        report(
            "results/open_questions/verdicts.txt",
            caption="../captions/verdicts.rst",
            category="Open questions",
        ),
    log:
        "results/logs/open_questions/findings.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("findings"),
    params:
        spec=jobs.spec("findings"),
    shell:
        command("findings")
