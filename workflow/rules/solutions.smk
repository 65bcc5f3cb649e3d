rule initial:
    """Each particle's initial temperature."""
    output:
        "results/experiments/{name}/initial.parquet",
    params:
        settings=settings("problem"),
        cost=each(cost.initial),
    shell:
        script("initial")


rule exact:
    """The discrete solution: Eqs. 11 to 13 and 17."""
    output:
        "results/experiments/{name}/exact.parquet",
    params:
        settings=settings("problem"),
        cost=each(cost.solution, method="exact"),
    shell:
        script("exact")


rule exact_map:
    """The discrete solution on a coarse space-time grid."""
    output:
        "results/experiments/{name}/exact_map.parquet",
    params:
        settings=settings("problem"),
        cost=each(cost.solution, method="exact", on_map=True),
    shell:
        script("exact_map")


rule continuum:
    """The paper's continuum solution: Eqs. 16 and 40."""
    output:
        "results/experiments/{name}/continuum.parquet",
    params:
        settings=settings("problem"),
        cost=each(cost.solution, method="continuum"),
    shell:
        script("continuum")


rule corrected:
    """The continuum solution with the standing wave at the end."""
    output:
        "results/experiments/{name}/corrected.parquet",
    params:
        settings=settings("problem"),
        cost=each(cost.solution, method="corrected"),
    shell:
        script("corrected")


rule metrics:
    """Each method's errors, near the boundary and in the far field."""
    input:
        unpack(each(lambda e: tables(e.name, *e.methods))),
    output:
        report(
            "results/experiments/{name}/metrics.parquet",
            caption="../captions/metrics.rst",
            category="Error metrics",
            labels={"experiment": "{name}"},
        ),
    params:
        settings=settings("name", "problem"),
        cost=each(cost.metrics),
    shell:
        script("metrics")


rule overview:
    """All of one experiment on a page."""
    input:
        unpack(each(lambda e: tables(e.name, *e.methods, e.map))),
        initial="results/experiments/{name}/initial.parquet",
        metrics="results/experiments/{name}/metrics.parquet",
    output:
        report(
            "results/experiments/{name}/overview.png",
            caption="../captions/overview.rst",
            category="Experiments",
            labels={"experiment": "{name}"},
        ),
    params:
        settings=each(lambda e: pick(e, "problem") | {"name": e.name}),
    shell:
        script("overview")
