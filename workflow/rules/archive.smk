rule archive:
    """One file to deposit: the config, the tables, the figures and the pages."""
    input:
        unpack(all_that_is_deposited),
        check=checked(),
    output:
        "results/archive.zip",
    log:
        "results/logs/archive.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(report_cost),
        runtime=runtime_for(report_cost),
    params:
        job=job_of("scripts/archive.py", archive_settings),
    shell:
        RUN_SCRIPT
