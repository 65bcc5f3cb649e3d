rule figure:
    """One of the paper's eight figures."""
    input:
        jobs.inputs("figure"),
    output:
        report(
            "results/figures/figure{number}.png",
            caption="../captions/figure.rst",
            category="The paper's figures",
            labels={"figure": "{number}"},
        ),
        "results/figures/figure{number}.pdf",
    log:
        "results/logs/figure{number}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("figure"),
    params:
        spec=jobs.spec("figure"),
        caption=lambda wildcards: FIGURES[int(wildcards.number)].text,
    shell:
        command("figure")


rule overview:
    """All of one experiment on a page."""
    input:
        jobs.inputs("overview"),
    output:
        report(
            "results/experiments/{name}/overview.png",
            caption="../captions/overview.rst",
            category="Experiments",
            labels={"experiment": "{name}"},
        ),
    log:
        "results/logs/{name}/overview.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **jobs.resources("overview"),
    params:
        spec=jobs.spec("overview"),
    shell:
        command("overview")


rule study_figure:
    """The figure of one open question."""
    input:
        jobs.inputs("study_figure"),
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
        ENVIRONMENT
    resources:
        **jobs.resources("study_figure"),
    params:
        spec=jobs.spec("study_figure"),
        caption=lambda wildcards: STUDY_FIGURES[wildcards.study].text,
    shell:
        command("study_figure")
