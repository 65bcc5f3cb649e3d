rule initial:
    """Each particle's initial temperature."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/initial.parquet",
    log:
        "results/logs/{name}/initial.log",
        usage="results/benchmarks/{name}/initial.tsv",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(initial_cost),
        runtime=runtime_for(initial_cost),
    params:
        job=job_of("scripts/initial.py", problem_settings, initial_cost),
    shell:
        RUN_SCRIPT


rule exact:
    """The discrete solution: Eqs. 11 to 13 and 17."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/exact.parquet",
    log:
        "results/logs/{name}/exact.log",
        usage="results/benchmarks/{name}/exact.tsv",
    localrule: is_quick("exact")
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(exact_cost),
        runtime=runtime_for(exact_cost),
    params:
        job=job_of("scripts/exact.py", exact_settings, exact_cost),
    shell:
        RUN_SCRIPT


rule exact_map:
    """The discrete solution on a coarse space-time grid."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/exact_map.parquet",
    log:
        "results/logs/{name}/exact_map.log",
        usage="results/benchmarks/{name}/exact_map.tsv",
    localrule: is_quick("exact")
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(exact_map_cost),
        runtime=runtime_for(exact_map_cost),
    params:
        job=job_of("scripts/exact_map.py", exact_settings, exact_map_cost),
    shell:
        RUN_SCRIPT


rule continuum:
    """The paper's continuum solution: Eqs. 16 and 40."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/continuum.parquet",
    log:
        "results/logs/{name}/continuum.log",
        usage="results/benchmarks/{name}/continuum.tsv",
    localrule: is_quick("continuum")
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(continuum_cost),
        runtime=runtime_for(continuum_cost),
    params:
        job=job_of("scripts/continuum.py", continuum_settings, continuum_cost),
    shell:
        RUN_SCRIPT


rule corrected:
    """The continuum solution with the standing wave at the end."""
    input:
        unpack(profile_table_if_made_by_a_rule),
        check=checked(),
    output:
        "results/experiments/{name}/corrected.parquet",
    log:
        "results/logs/{name}/corrected.log",
        usage="results/benchmarks/{name}/corrected.tsv",
    localrule: is_quick("corrected")
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(corrected_cost),
        runtime=runtime_for(corrected_cost),
    params:
        job=job_of("scripts/corrected.py", corrected_settings, corrected_cost),
    shell:
        RUN_SCRIPT


rule metrics:
    """Each method's errors, near the boundary and in the far field."""
    input:
        unpack(tables_of_methods),
        check=checked(),
    output:
        report(
            "results/experiments/{name}/metrics.parquet",
            caption="../captions/metrics.rst",
            category="Error metrics",
            labels={"experiment": "{name}"},
        ),
    log:
        "results/logs/{name}/metrics.log",
        usage="results/benchmarks/{name}/metrics.tsv",
    localrule: TABLES_ARE_SMALL and is_quick("exact")
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(metrics_cost),
        runtime=runtime_for(metrics_cost),
    params:
        job=job_of("scripts/metrics.py", metrics_settings, metrics_cost),
    shell:
        RUN_SCRIPT


rule summary:
    """The numbers that an experiment or a sweep was for, such as the conductivity."""
    input:
        unpack(methods_to_summarise),
        check=checked(),
    output:
        "results/experiments/{experiment}/summary.parquet",
    log:
        "results/logs/summary-{experiment}.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(summary_cost),
        runtime=runtime_for(summary_cost),
    params:
        job=job_of("scripts/summary.py", summary_settings),
    shell:
        RUN_SCRIPT


rule overview:
    """All of one experiment on a page."""
    input:
        unpack(tables_of_methods),
        unpack(space_time_map),
        initial="results/experiments/{name}/initial.parquet",
        metrics="results/experiments/{name}/metrics.parquet",
        check=checked(),
    output:
        report(
            "results/experiments/{name}/overview.png",
            caption="../captions/overview.rst",
            category="Experiments",
            labels={"experiment": "{name}"},
        ),
    log:
        "results/logs/{name}/overview.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(overview_cost),
        runtime=runtime_for(overview_cost),
    params:
        job=job_of("scripts/overview.py", overview_settings),
    shell:
        RUN_SCRIPT


rule own_page:
    """The page on the user's own experiments and sweeps."""
    input:
        unpack(results_on_own_page),
        check=checked(),
    output:
        "results/experiments/index.html",
    log:
        "results/logs/own_page.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(report_cost),
        runtime=runtime_for(report_cost),
    params:
        job=job_of("scripts/own_page.py", own_page_settings),
    shell:
        RUN_SCRIPT
