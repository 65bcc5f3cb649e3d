# A case is an ordinary experiment, named <sweep>/cases/<its values>.


rule sweep_table:
    """One kind of table from all the cases, with a column for each swept key."""
    input:
        cases=tables_of_cases,
        check=checked(),
    output:
        "results/experiments/{sweep}/{kind}.parquet",
    log:
        "results/logs/sweep_table-{sweep}-{kind}.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(sweep_cost),
        runtime=runtime_for(sweep_cost),
    params:
        job=job_of("scripts/sweep_table.py", sweep_table_settings),
    shell:
        RUN_SCRIPT


rule sweep_overview:
    """The cases over one another."""
    input:
        unpack(tables_of_sweep),
        check=checked(),
    output:
        report(
            "results/experiments/{sweep}/overview.png",
            caption="../captions/sweep.rst",
            category="Experiments",
            labels={"experiment": "{sweep}"},
        ),
    log:
        "results/logs/sweep_overview-{sweep}.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(sweep_cost),
        runtime=runtime_for(sweep_cost),
    params:
        job=job_of("scripts/sweep_overview.py", sweep_overview_settings),
    shell:
        RUN_SCRIPT
