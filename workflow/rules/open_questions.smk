STUDIES = {study: f"results/open_questions/{study}.parquet" for study in STUDY_FIGURES}


rule study:
    """The table that answers one open question."""
    input:
        unpack(methods_of_study),
        check=checked(),
    output:
        "results/open_questions/{study}.parquet",
    log:
        "results/logs/open_questions/{study}.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(study_cost),
        runtime=runtime_for(study_cost),
    params:
        job=job_of("scripts/study.py", study_settings),
    shell:
        RUN_SCRIPT


rule study_figure:
    """The figure of one open question."""
    input:
        unpack(methods_of_study),
        table="results/open_questions/{study}.parquet",
        check=checked(),
    output:
        report(
            "results/open_questions/{study}.png",
            caption="../captions/figure.rst",
            category="Open questions",
        ),
        "results/open_questions/{study}.pdf",
    log:
        "results/logs/open_questions/{study}-figure.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(study_cost),
        runtime=runtime_for(study_cost),
    params:
        job=job_of("scripts/study_figure.py", study_settings),
        caption=study_caption,
    shell:
        RUN_SCRIPT


rule findings:
    """A verdict on each open question."""
    input:
        **STUDIES,
        check=checked(),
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
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(small_cost),
        runtime=runtime_for(small_cost),
    params:
        job=job_of("scripts/findings.py"),
    shell:
        RUN_SCRIPT


rule study_report:
    """The page on the open questions."""
    input:
        **STUDIES,
        **{f"{study}/figure": f"results/open_questions/{study}.png" for study in STUDIES},
        findings="results/open_questions/findings.parquet",
        check=checked(),
    output:
        "results/open_questions/report.html",
    log:
        "results/logs/open_questions/report.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(small_cost),
        runtime=runtime_for(small_cost),
    params:
        job=job_of("scripts/study_report.py", study_report_settings),
    shell:
        RUN_SCRIPT
