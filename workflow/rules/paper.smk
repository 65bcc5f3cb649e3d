EVIDENCE = evidence_tables(
    "propagator stretch boundary decay scaling pulse narrowing quadrature mirrors ripple sketch "
    "early end symmetry"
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


rule report:
    """The reviewer's page."""
    input:
        unpack(lambda _: {f"figure{n}": f"results/figures/figure{n}.png" for n in plan.figures}),
        unpack(all_results),
        claims="results/claims.parquet",
    output:
        "results/report.html",
    params:
        settings=lambda _: run_settings(plan.selected) | {"sweeps": plan.swept},
    shell:
        script("report")
