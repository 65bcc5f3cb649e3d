STUDIES = {study: f"results/open_questions/{study}.parquet" for study in STUDY_FIGURES}


rule study:
    """The table that answers one open question."""
    input:
        unpack(lambda wildcards: temperatures_of(plan.study(wildcards.study))),
        unpack(shards_in_study),
    output:
        "results/open_questions/{study}.parquet",
    log:
        "results/logs/open_questions/{study}.log",
    params:
        settings=lambda w: {"study": w.study} | problems_of(plan.study(w.study)),
    shell:
        script("study")


rule study_figure:
    """The figure of one open question."""
    input:
        unpack(lambda wildcards: temperatures_of(plan.study(wildcards.study))),
        table="results/open_questions/{study}.parquet",
    output:
        report(
            "results/open_questions/{study}.png",
            caption="../captions/figure.rst",
            category="Open questions",
        ),
        "results/open_questions/{study}.pdf",
    log:
        "results/logs/open_questions/{study}-figure.log",
    params:
        settings=lambda w: {"study": w.study} | problems_of(plan.study(w.study)),
        caption=lambda wildcards: STUDY_FIGURES[wildcards.study].text,
    shell:
        script("study_figure")


rule findings:
    """A verdict on each open question."""
    input:
        **STUDIES,
    output:
        "results/open_questions/findings.parquet",
        report(
            "results/open_questions/verdicts.txt",
            caption="../captions/verdicts.rst",
            category="Open questions",
        ),
    log:
        "results/logs/open_questions/findings.log",
    shell:
        script("findings")


rule study_report:
    """The page on the open questions."""
    input:
        **STUDIES,
        **{f"{study}/figure": f"results/open_questions/{study}.png" for study in STUDIES},
        findings="results/open_questions/findings.parquet",
    output:
        "results/open_questions/report.html",
    log:
        "results/logs/open_questions/report.log",
    params:
        settings=lambda _: run_settings(name for study in STUDIES for name in plan.study(study)),
    shell:
        script("study_report")
