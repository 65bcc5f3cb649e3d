rule report:
    """The reviewer's page."""
    input:
        jobs.inputs("report"),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("report"),
    params:
        spec=jobs.spec("report"),
    shell:
        command("report")


rule study_report:
    """The page on the open questions."""
    input:
        jobs.inputs("study_report"),
    output:
        "results/open_questions/report.html",
    log:
        "results/logs/open_questions/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("study_report"),
    params:
        spec=jobs.spec("study_report"),
    shell:
        command("study_report")
