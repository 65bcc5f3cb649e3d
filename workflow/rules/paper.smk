EVIDENCE = evidence_tables(
    "propagator stretch boundary decay scaling pulse narrowing quadrature mirrors ripple sketch "
    "early end wave symmetry other_ends early_gaps rise_and_fall"
)
DERIVATION = evidence_tables(
    "identities mesoscale averages packets lost_jump convolution fast phonons"
)


rule evidence:
    """The paper's formulas at its own parameters, for the claims and Figs. 1 and 2."""
    input:
        check=checked(),
    output:
        *EVIDENCE.values(),
    log:
        "results/logs/evidence.log",
        usage="results/benchmarks/evidence.tsv",
    priority: 1
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(evidence_cost),
        runtime=runtime_for(evidence_cost),
    params:
        job=job_of("scripts/evidence.py", cost=evidence_cost),
    shell:
        RUN_SCRIPT


rule derivation:
    """Each step of the paper's derivation, evaluated as printed."""
    input:
        check=checked(),
    output:
        *DERIVATION.values(),
    log:
        "results/logs/derivation.log",
        usage="results/benchmarks/derivation.tsv",
    priority: 1
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(evidence_cost),
        runtime=runtime_for(evidence_cost),
    params:
        job=job_of("scripts/derivation.py", cost=evidence_cost),
    shell:
        RUN_SCRIPT


rule claims:
    """A verdict on each of the paper's claims."""
    input:
        unpack(methods_of_paper),
        unpack(checks_of_md),
        **EVIDENCE,
        **DERIVATION,
        check=checked(),
    output:
        "results/claims.parquet",
        "results/evidence/claim_plots.parquet",
        report("results/verdicts.txt", caption="../captions/verdicts.rst", category="Verdicts"),
    log:
        "results/logs/claims.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(paper_cost),
        runtime=runtime_for(paper_cost),
    params:
        job=job_of("scripts/claims.py", claims_settings),
    shell:
        RUN_SCRIPT


rule figure:
    """One of the paper's eight figures, and the table from which it is drawn."""
    input:
        unpack(shown_in_figure),
        check=checked(),
    output:
        report(
            "results/figures/figure{number}.png",
            caption="../captions/figure.rst",
            category="The paper's figures",
            labels={"figure": "{number}"},
        ),
        "results/figures/figure{number}.pdf",
        "results/figures/figure{number}.csv",
    log:
        "results/logs/figure{number}.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(paper_cost),
        runtime=runtime_for(paper_cost),
    params:
        job=job_of("scripts/figure.py", figure_settings),
        caption=figure_caption,
    shell:
        RUN_SCRIPT


rule claim_figure:
    """The picture of one claim's evidence."""
    input:
        plots="results/evidence/claim_plots.parquet",
        check=checked(),
    output:
        "results/figures/claim{claim}.png",
    log:
        "results/logs/claim_figure-{claim}.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(small_cost),
        runtime=runtime_for(small_cost),
    params:
        job=job_of("scripts/claim_figure.py", claim_figure_settings),
    shell:
        RUN_SCRIPT


rule reference:
    """How far this run is from the committed one."""
    input:
        unpack(methods_of_paper),
        check=checked(),
    output:
        "results/reference.parquet",
        "results/reference.txt",
    log:
        "results/logs/reference.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(paper_cost),
        runtime=runtime_for(paper_cost),
    params:
        job=job_of("scripts/reference.py", reference_settings),
    shell:
        RUN_SCRIPT


rule verify:
    """Fail if a claim does, or if the run does not match the reference."""
    input:
        report=report_to_verify,
        claims="results/claims.parquet",
        reference="results/reference.parquet",
    log:
        "results/logs/verify.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(small_cost),
        runtime=runtime_for(small_cost),
    params:
        job=job_of("scripts/verify.py"),
    shell:
        RUN_SCRIPT


rule report:
    """The reviewer's page."""
    input:
        unpack(figures_of_paper),
        unpack(results_of_all_experiments),
        **{f"claim{n}": f"results/figures/claim{n}.png" for n in paper.CLAIMS},
        claims="results/claims.parquet",
        reference="results/reference.parquet",
        wave="results/evidence/wave.parquet",
        check=checked(),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    localrule: TABLES_ARE_SMALL
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(report_cost),
        runtime=runtime_for(report_cost),
    params:
        job=job_of("scripts/report.py", report_settings),
    shell:
        RUN_SCRIPT
