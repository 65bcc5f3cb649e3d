"""Each claim fails on wrong data, and is inconclusive where the config does not reach it."""

import re

import numpy as np
import pytest
from project import ROOT

from hookechain import Chain, Rectangle
from hookechain.analysis.metrics import md_checks
from hookechain.paper import settings as paper
from hookechain.paper import verdict
from hookechain.paper.claims.register import CLAIMS, corrections, for_terminal, judged, summary
from hookechain.paper.report.pages import paper_page
from hookechain.paper.verdict import Data
from hookechain.store import parquet
from hookechain.store.spec import encode_problem


@pytest.fixture(scope="module")
def stored(paper_run):
    results = paper_run.path / "results"
    files = *results.glob("experiments/*/*.parquet"), *results.glob("evidence/*.parquet")
    return {f"{file.parent.name}/{file.stem}": parquet.read_frame(file) for file in files}


@pytest.fixture
def data(stored):
    return Data({name: table.copy() for name, table in stored.items()}, dict(paper.EXPERIMENTS))


def verdicts(data):
    return CLAIMS.judge(data).set_index("id").verdict


WRONG = [
    *(
        (1, f"{name}/md", "temperature", lambda t: 1.03 * t.temperature)
        for name in paper.EXPERIMENTS
    ),
    (1, "step/md", "temperature", lambda t: 1.005 * t.temperature),
    (1, "step/response", "velocity", lambda t: (1 + 1e-6) * t.velocity),
    (1, "step/audit", "velocity_difference", lambda t: 1e-8),
    (2, "evidence/propagator", "bessel", lambda t: t.bessel + 1e-9),
    (2, "evidence/propagator", "modes", lambda t: -t.modes),
    (2, "evidence/propagator", "pipeline_square", lambda t: t.pipeline_square.where(t.site != 3)),
    (2, "evidence/other_ends", "pipeline", lambda t: t.pipeline + 1e-9 * (t.ends == "ring")),
    (3, "evidence/stretch", "far_relative_l2", lambda t: 0.05),
    (3, "evidence/stretch", "far_relative_l2", lambda t: t.far_relative_l2 + 0.05),
    (3, "evidence/stretch", "late_relative_l2", lambda t: 0.05),
    (4, "evidence/stretch", "boundary_gap", lambda t: t.boundary_gap / t.stretch),
    (4, "rectangle/exact", "temperature", lambda t: t.temperature.where(t.site > 9, 0.19)),
    (5, "evidence/boundary", "closed_form", lambda t: t.closed_form / 2),
    (6, "evidence/decay", "discrete", lambda t: t.continuum),
    (6, "evidence/decay", "continuum", lambda t: t.continuum / np.sqrt(t.time)),
    (7, "evidence/scaling", "inverted", lambda t: 2 * t.inverted),
    (8, "evidence/narrowing", "relative_error", lambda t: t.relative_error + 0.5),
    (8, "evidence/pulse", "temperature", lambda t: np.exp(-((t.x - 10) ** 2))),
    (9, "double_rectangle/continuum", "temperature", lambda t: t.temperature + 1e-8),
    (9, "evidence/quadrature", "temperature", lambda t: t.temperature + 1e-8),
    (9, "evidence/quadrature", "infinite", lambda t: t.infinite + 1e-8),
    (10, "double_rectangle/exact", "temperature", lambda t: t.temperature - 0.08 * (t.site == 0)),
    (11, "mirrored_velocities/md", "temperature", lambda t: t.temperature.where(t.site != 0, 0.19)),
    (11, "evidence/mirrors", "bond_mirror", lambda t: t.site_mirror),
    (12, "evidence/ripple", "site", lambda t: 0.9 * t.site),
    (12, "evidence/ripple", "height", lambda t: 1e-4),
    (13, "evidence/identities", "printed", lambda t: t.printed.where(t.equation != 44, 0)),
    (14, "evidence/mesoscale", "error", lambda t: t.error + 0.01),
    (15, "evidence/averages", "eq19", lambda t: t.eq19 / 2),
    (15, "evidence/averages", "eq22", lambda t: 2 * t.eq22),
    (15, "evidence/averages", "dropped", lambda t: 0.0),
    (16, "evidence/packets", "error", lambda t: 0.001),
    (17, "evidence/lost_jump", "eq22", lambda t: t.eq24 / 2),
    (17, "evidence/lost_jump", "eq24", lambda t: 1.3 * t.eq24),
    (18, "evidence/convolution", "eq25", lambda t: 1.01 * t.eq25),
    (19, "evidence/fast", "error", lambda t: t.error + 0.5),
    (19, "evidence/fast", "with_ripple", lambda t: t.at_end),
    (20, "evidence/symmetry", "realization", lambda t: t.temperature),
    (20, "evidence/symmetry", "temperature", lambda t: t.temperature + 1e-9 * t.site),
    (21, "evidence/early_gaps", "away", lambda t: t.away + 0.002),
    (21, "evidence/early_gaps", "near", lambda t: 2 * t.away),
    (22, "evidence/end", "discrete", lambda t: t.discrete.where(t.time > 50, t.continuum)),
    (23, "evidence/rise_and_fall", "discrete", lambda t: t.continuum - 1 / t.stretch),
    (24, "evidence/phonons", "traced", lambda t: t.traced * (1 - 0.05 * (t.x < 25))),
]


@pytest.mark.parametrize(("claim", "table", "column", "wrong"), WRONG)
def test_wrong_data_fails(data, claim, table, column, wrong):
    data.tables[table][column] = wrong(data.tables[table])
    assert CLAIMS.outcome_of(claim, data).verdict == "fails"


AS_PRINTED = [
    (7, "scaling", lambda t: t.assign(as_printed=t.wide)),
    (15, "averages", lambda t: t.assign(eq19=t.eq18, eq20=t.eq18, eq22=t.eq18)),
    (17, "lost_jump", lambda t: t.assign(eq22=t.eq24)),
]


@pytest.mark.parametrize(("claim", "table", "change"), AS_PRINTED)
def test_what_held_as_printed_would_need_no_correction(data, claim, table, change):
    data.tables[f"evidence/{table}"] = change(data.tables[f"evidence/{table}"])
    assert CLAIMS.outcome_of(claim, data).verdict == "holds"


def test_claim_20_fails_if_the_half_chain_is_the_infinite_one(data):
    ring, half = data.tables["evidence/symmetry"], data.tables["evidence/mirrors"]
    assert CLAIMS.outcome_of(20, data).value > 0.05
    half["free"] = half.site.map(ring.set_index("site").temperature)
    assert CLAIMS.outcome_of(20, data).verdict == "fails"


def test_every_claim_is_shown_wrong_data_and_has_a_plot(data):
    found, plots = CLAIMS.judge_with_plots(data)
    assert {claim for claim, *_ in WRONG} == set(found.id) == set(plots.id)


def test_md_that_is_a_fifth_of_a_percent_too_hot_fails(data):
    for name in paper.EXPERIMENTS:
        data.tables[f"{name}/md"]["temperature"] *= 1.002
    assert CLAIMS.outcome_of(1, data).verdict == "fails"


def test_the_derivations_numbers(data):
    first = data.tables["evidence/averages"].query("stretch == 1").iloc[0]
    assert (first.eq18, first.dropped) == pytest.approx((0.006246, 0.003123), abs=1e-6)
    doubled = 2 * data.tables["evidence/lost_jump"].eq22[:3]
    assert doubled.tolist() == pytest.approx([0.1087, 0.2916, 0.1831], abs=1e-4)


def test_the_summary_follows_the_verdicts_and_the_readme_follows_it(data):
    found = CLAIMS.judge(data)
    readme = " ".join((ROOT / "README.md").read_text().split())
    for sentence in *summary(found), *corrections(found).values():
        assert sentence.removesuffix(".") in readme
    found.loc[found.id == 4, "verdict"] = "fails"
    assert not re.search("main result|none changes", " ".join(summary(found)))
    assert "failed: 4" in summary(found)[0]


def test_the_method_page_accounts_for_every_equation_and_claim(data):
    page = (ROOT / "docs/theory.md").read_text().partition("\n## Every equation")[2]
    rows = re.findall(r"^\| (\d[\d–, ]*|Remark \d|Sects?\. [^|]*) \|[^|]*\|([^|]*)\|", page, re.M)

    def numbers(text):
        spans = re.findall(r"(\d+)(?:–(\d+))?", text)
        return {n for first, last in spans for n in range(int(first), int(last or first) + 1)}

    assert numbers(" ".join(eq for eq, _ in rows if eq[0].isdigit())) == set(range(1, 51))
    assert numbers(" ".join(claims for _, claims in rows)) == set(CLAIMS.judge(data).id)


@pytest.mark.parametrize(
    "change",
    [
        {"snapshots": (20.0,)},
        {"chain": Chain(particles=150)},
        {"profile": Rectangle(start=300, width=50)},
    ],
)
def test_a_config_out_of_the_regime_is_inconclusive(data, change):
    data.problems["rectangle"] = data.problems["rectangle"].model_copy(update=change)
    assert set(verdicts(data)[[4, 9, 11]]) == {"inconclusive"}


def test_a_missing_experiment_is_inconclusive(data):
    tables = {name: t for name, t in data.tables.items() if not name.startswith("step/")}
    found = verdicts(Data(tables, data.problems))
    assert found.index[found == "inconclusive"].tolist() == [1, 4]


def page_of(paper_run, data, **settings):
    """The report for these tables, with the figures of the default run."""
    results = paper_run.path / "results"
    files = {file.stem: file for file in results.glob("figures/*.png")}
    files |= {f"{file.parent.name}/overview": file for file in results.glob("*/*/overview.png")}
    files["scan/overview"] = files["step/overview"]  # for a sweep of that name
    found, _ = judged(data)
    tables = data.tables | {
        "claims": found,
        "wave": data.tables["evidence/wave"],
        "reference": parquet.read_frame(results / "reference.parquet"),
    }
    experiments = {
        name: {"problem": encode_problem(problem), "methods": ["md", "exact", "continuum"]}
        for name, problem in data.problems.items()
    }
    usual = {"experiments": experiments, "sweeps": {}, "captions": []}
    return paper_page(usual | settings, tables, files)


@pytest.fixture
def blind(data, monkeypatch):
    """The check of the mirrored ring's MD is blind, as with too coarse a time step."""

    def checks(metrics):
        if metrics is data.tables["mirrored_velocities/metrics"]:
            return md_checks(metrics).assign(agrees=False, inconclusive=True)
        return md_checks(metrics)

    monkeypatch.setattr(verdict, "md_checks", checks)
    return data


def test_a_blind_check_certifies_no_claim_and_is_shown_as_inconclusive(paper_run, blind):
    found = CLAIMS.judge(blind).query("verdict == 'inconclusive'")
    assert found.id.tolist() == [1, 11]
    assert found.measured.str.contains("time step is too coarse").all()
    page = page_of(paper_run, blind)
    assert page.count("the check of MD is inconclusive") == 1
    assert "MD disagrees" not in page


def test_a_blind_check_hides_no_other_failure(blind):
    blind.tables["step/md"]["temperature"] *= 1.03
    blind.tables["evidence/mirrors"]["bond_mirror"] += 1e-8
    assert [CLAIMS.outcome_of(claim, blind).verdict for claim in (1, 11)] == ["fails"] * 2


def test_each_claim_and_figure_is_in_one_section():
    claims = [claim for section in paper.SECTIONS for claim in section.claims]
    assert sorted(claims) == list(paper.CLAIMS)
    assert [figure for section in paper.SECTIONS for figure in section.figures] == [*range(1, 9)]


def test_the_terminal_leads_with_the_main_result_and_follows_the_paper(data):
    found = CLAIMS.judge(data)
    lead, *sections = re.split(r"(?m)^Sect\. ", for_terminal(found))
    assert lead.startswith("Main result (claim 4): holds\n")
    corrected = found.id[found.verdict == "holds with a correction"]
    assert sorted(map(int, re.findall(r"Claim (\d+):", lead))) == corrected.tolist()
    for section, text in zip(paper.SECTIONS, sections, strict=True):
        assert text.startswith(f"{section.number}. {section.title}\n")
        assert tuple(map(int, re.findall(r"(?m)^Claim ([ \d]\d)  ", text))) == section.claims
    found["verdict"] = "fails"
    assert for_terminal(found).startswith("Main result (claim 4): fails\n")
    assert "Corrections" not in for_terminal(found)


def test_the_report_leads_with_an_erratum_for_each_correction_and_follows_the_paper(paper_run):
    page = (paper_run.path / "results/report.html").read_text()
    lead, *sections, _ = page.split("<section ")
    found = parquet.read_frame(paper_run.path / "results/claims.parquet")
    errata = dict(re.findall(r'(?s)id="erratum-(\d+)">(.*?)</p>', lead))
    assert sorted(map(int, errata)) == found.id[found.verdict == "holds with a correction"].tolist()
    assert all("as printed" in text and "<ins>" in text for text in errata.values())
    assert lead.index("The main result") < lead.index('id="erratum-')
    for section, text in zip(paper.SECTIONS, sections, strict=True):
        assert tuple(map(int, re.findall(r'id="claim-(\d+)"', text))) == section.claims
        assert tuple(map(int, re.findall(r"<b>Figure (\d)", text))) == section.figures


def test_what_held_as_printed_would_have_no_erratum(paper_run, data):
    for _, table, change in AS_PRINTED:
        data.tables[f"evidence/{table}"] = change(data.tables[f"evidence/{table}"])
    assert 'id="erratum-' not in page_of(paper_run, data)


def test_the_conjectures_link_to_every_study_once_those_are_built(paper_run, data):
    link = r'href="open_questions/report.html#study-(\d)"'
    assert re.findall(link, page_of(paper_run, data)) == []
    assert sorted(re.findall(link, page_of(paper_run, data, studies_built=True))) == [*"12345678"]


def test_a_sweeps_settings_are_in_the_provenance(paper_run, data):
    cases = [{"chain.beta": beta, "seed": seed} for beta in (0.0, 0.5) for seed in range(20)]
    sweep = {"first_case": {"realizations": 4321}, "cases": cases}
    page, _, provenance = page_of(paper_run, data, sweeps={"scan": sweep}).partition("Provenance")
    assert (
        "40 cases; chain.beta = 0.0, 0.5; seed = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, …, 19" in provenance
    )
    assert "realizations: 4321" in provenance
    assert "<td>scan</td><td>added</td>" in page
    assert "overview of scan" in page


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"source": {"shape": "point", "site": 3}}, "inconclusive"),
        ({"average": {"over": 2, "every": 1}}, "inconclusive"),
        ({"chain": Chain(particles=400, mass=2, stiffness=2)}, "holds"),
    ],
)
def test_other_physics_is_inconclusive_but_another_length_is_not(data, change, expected):
    data.problems["rectangle"] = data.problems["rectangle"].model_copy(update=change)
    assert CLAIMS.outcome_of(9, data).verdict == expected
