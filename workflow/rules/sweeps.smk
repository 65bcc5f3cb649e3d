# A case is an ordinary experiment, named <sweep>/cases/<its values>.


rule sweep_table:
    """One kind of table from all the cases, with a column for each swept key."""
    input:
        cases=lambda w: [
            f"results/experiments/{c.name}/{w.kind}.parquet" for c in cases_with_kind(w)
        ],
    output:
        "results/experiments/{sweep}/{kind}.parquet",
    params:
        settings=lambda wildcards: described(cases_with_kind(wildcards)),
    shell:
        script("sweep_table")


rule sweep_overview:
    """The cases over one another."""
    input:
        unpack(lambda wildcards: tables_of(wildcards.sweep)),
    output:
        report(
            "results/experiments/{sweep}/overview.png",
            caption="../captions/sweep.rst",
            category="Experiments",
            labels={"experiment": "{sweep}"},
        ),
    params:
        settings=lambda wildcards: {"name": wildcards.sweep},
    shell:
        script("sweep_overview")
