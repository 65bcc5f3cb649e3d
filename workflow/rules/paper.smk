EVIDENCE = evidence_tables(
    "propagator stretch boundary decay scaling pulse narrowing quadrature mirrors ripple sketch "
    "early end wave symmetry"
)
DERIVATION = evidence_tables(
    "identities mesoscale averages packets lost_jump convolution fast phonons"
)


rule evidence:
    """The paper's formulas at its own parameters, for the claims and Figs. 1 and 2."""
    output:
        *EVIDENCE.values(),
    priority: 1
    params:
        cost=cost.Cost(seconds=5),
    shell:
        script("evidence")


rule derivation:
    """Each step of the paper's derivation, evaluated as printed."""
    output:
        *DERIVATION.values(),
    priority: 1
    params:
        cost=cost.Cost(seconds=5),
    shell:
        script("derivation")


rule claims:
    """A verdict on each of the paper's claims."""
    input:
        unpack(lambda _: temperatures_of(plan.paper)),
        unpack(lambda _: checks_of_md(plan.paper)),
        **EVIDENCE,
        **DERIVATION,
    output:
        "results/claims.parquet",
        "results/evidence/claim_plots.parquet",
        report("results/verdicts.txt", caption="../captions/verdicts.rst", category="Verdicts"),
    params:
        settings=lambda _: problems_of(plan.paper),
    shell:
        script("claims")


rule figure:
    """One of the paper's eight figures."""
    input:
        unpack(shown_in_figure),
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
    params:
        settings=figure_settings,
        caption=lambda wildcards: FIGURES[int(wildcards.number)].text,
    shell:
        script("figure")


rule claim_figure:
    """The picture of one claim's evidence."""
    input:
        plots="results/evidence/claim_plots.parquet",
    output:
        "results/figures/claim{claim}.png",
    params:
        settings=lambda wildcards: {"claim": int(wildcards.claim)},
    shell:
        script("claim_figure")


rule reference:
    """How far this run is from the committed one."""
    input:
        unpack(lambda _: temperatures_of(plan.paper)),
    output:
        "results/reference.parquet",
        "results/reference.txt",
    params:
        settings=digests_of_reference,
    shell:
        script("reference")


rule verify:
    """Fail if a claim does, or if the run does not match the reference."""
    input:
        unpack(report_of_paper),
        claims="results/claims.parquet",
        reference="results/reference.parquet",
    shell:
        script("verify")


rule report:
    """The reviewer's page."""
    input:
        unpack(lambda _: {f"figure{n}": f"results/figures/figure{n}.png" for n in plan.figures}),
        unpack(all_results),
        **{f"claim{n}": f"results/figures/claim{n}.png" for n in paper.CLAIMS},
        claims="results/claims.parquet",
        reference="results/reference.parquet",
        wave="results/evidence/wave.parquet",
    output:
        "results/report.html",
    params:
        settings=lambda _: run_settings(plan.selected) | {"sweeps": plan.swept},
    shell:
        script("report")
