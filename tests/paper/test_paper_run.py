"""The default run, and what reruns after each kind of change to it."""

import os
import re
from collections import Counter
from html.parser import HTMLParser

import pytest
import yaml
from cases import REFERENCE
from project import TINY, jobs_in

import hookechain as hc
from hookechain.paper import settings as paper

NAMES = list(paper.EXPERIMENTS)


def each(*rules, names=NAMES, count=1):
    return Counter({(rule, name): count for rule in rules for name in names})


def once(*rules):
    return each(*rules, names=[""])


def figures(count):
    return each("figure", names=[""], count=count)


CLAIM_FIGURES = each("claim_figure", names=[""], count=24)
VERDICTS = CLAIM_FIGURES + once("claims", "reference", "report")
AFTER_MD = each("merge", "metrics", "overview") + figures(6) + VERDICTS
ALL_MD = each("response", "audit") + each("shard", count=8) + AFTER_MD


@pytest.fixture
def copy(paper_run, tmp_path):
    return paper_run.copy(tmp_path)


def test_the_paper_holds(paper_run):
    claims = hc.load_claims(paper_run.path / "results").set_index("id")
    expected = dict.fromkeys(range(1, 25), "holds")
    expected |= dict.fromkeys((7, 15, 17), "holds with a correction")
    assert claims.verdict.to_dict() == expected
    assert list(paper.CLAIMS) == list(expected)
    assert re.search(r"(?s)12  holds.*Report: .*my project/results/report.html", paper_run.output)
    assert "Not part of this run" not in paper_run.output


def test_the_stored_results(paper_run):
    results = {name: hc.load(name, paper_run.path / "results") for name in NAMES}
    for name, time, site, discrete, _, smooth, corrected in REFERENCE:
        for method, expected in (
            ("exact", discrete),
            ("continuum", smooth),
            ("corrected", corrected),
        ):
            found = results[name][method].set_index(["time", "site"]).temperature[time, site]
            assert found == pytest.approx(expected, abs=1e-10)
    for tables in results.values():
        md, audit = tables["md"], tables["audit"].iloc[0]
        assert list(md) == ["time", "site", "temperature", "stderr"]
        assert md[["time", "site"]].equals(tables["exact"][["time", "site"]])
        assert (md.attrs["format_version"], md.attrs["settings"]["realizations"]) == (1, 100_000)
        assert 0 < md.attrs["energy_drift"] < 1e-9
        assert audit.realizations == 256
        assert 0 < audit.velocity_difference < 1e-11


def test_the_figures_and_a_self_contained_report(paper_run):
    results, links = paper_run.path / "results", []
    for number in range(1, 9):
        assert (results / f"figures/figure{number}.pdf").read_bytes().startswith(b"%PDF")
    parser, page = HTMLParser(), (results / "report.html").read_text()
    parser.handle_starttag = lambda _, found: links.extend(
        v for k, v in found if k in ("src", "href")
    )
    parser.feed(page)
    panels = page.count("of the overview of")
    assert sum(link.startswith("data:image/png") for link in links) == 8 + 24 + panels >= 40
    assert len(page.encode()) < 5e6
    files = {link for link in links if not link.startswith(("data:", "#"))}
    assert all(f'id="{link[1:]}"' in page for link in links if link.startswith("#"))
    assert all((results / file).exists() for file in files)
    assert {f"figures/figure{n}.{kind}" for n in range(1, 9) for kind in ("csv", "pdf")} < files
    assert "not the paper" not in page.replace("not the paper’s: it shows", "")
    assert "<code>make" not in page


def test_snakemakes_own_report(copy):
    copy.run("--report", "own.html")
    page = (copy.path / "own.html").read_text()
    for text in "The paper's figures", "Error metrics", "A sketch of the continuum limit":
        assert text in page.replace("\\u0027", "'")


def test_the_report_links_to_the_studies_once_they_are_there(copy):
    (copy.path / "results/open_questions").mkdir()
    (copy.path / "results/open_questions/report.html").touch()
    assert copy.planned() == once("report")


def test_no_real_change_reruns_nothing(copy):
    file = copy.path / "config.yaml"
    config = yaml.safe_load(file.read_text())
    config["experiments"] = dict(reversed(config["experiments"].items()))
    file.write_text(
        "# a comment\n" + yaml.safe_dump(dict(reversed(config.items())), sort_keys=False)
    )
    for source in (*copy.path.glob("s*/**/*.py"), *copy.path.glob("workflow/**/*.smk")):
        os.utime(source)
    assert "Nothing to be done" in copy.run("--cores", "2", "--config", "realizations=1e5")


NEW = each(
    "initial", "exact", "exact_map", "continuum", "corrected", "response", "audit", names=["a"]
)
CHANGES = {
    "realizations=130000": each("shard", count=3) + AFTER_MD,
    "realizations=50000": AFTER_MD,
    "realizations=49000": each("shard") + AFTER_MD,
    "seed=2": ALL_MD - each("response"),
    "time_step=2e-2": ALL_MD,
    "experiments={step: {profile: {width: 40}}}": each(
        *(r for r, _ in NEW), "merge", "metrics", "overview", names=["step"]
    )
    + each("shard", names=["step"], count=8)
    + figures(2)
    + VERDICTS,
    f"experiments={{a: {TINY}}}": NEW
    + each("merge", "metrics", "overview", names=["a"])
    + each("shard", names=["a"], count=8)
    + once("report", "own_page"),
}


@pytest.mark.pipeline
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change[:24])
def test_a_config_change_reruns_what_it_touches(paper_run, change):
    assert paper_run.planned("--config", change) == CHANGES[change]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("pages/style.py", each("overview") + figures(8) + CLAIM_FIGURES + once("report")),
        ("pages/templates/base.html.j2", once("report")),
        ("methods/md/kernels/on_lanes.py", ALL_MD),
        ("methods/md/integrator.py", ALL_MD + once("evidence", "derivation") + figures(2)),
    ],
)
def test_a_code_change_reruns_what_it_touches(copy, source, expected):
    with (copy.path / "src" / "hookechain" / source).open("a") as stream:
        stream.write("\nedited = True\n")
    assert copy.planned() == expected


@pytest.mark.parametrize("library", ["numpy", "numba"])
def test_another_library_version_reruns_md(copy, library):
    record = copy.path / "src" / f"{library}-99.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {library}\nVersion: 99.0\n")
    assert copy.planned() == ALL_MD


@pytest.mark.not_in_ci
def test_few_realizations_are_inconclusive_and_leftovers_are_named(copy):
    output = copy.run("--cores", "2", "--config", "realizations=100")
    claims = hc.load_claims(copy.path / "results").set_index("id")
    assert claims.index[claims.verdict == "inconclusive"].tolist() == [1, 11]
    assert "fails" not in set(claims.verdict)
    assert jobs_in(output) == each("shard") + AFTER_MD
    assert re.search("Not part of this run.*shards/00001.parquet", output)
    assert (
        "<td>step.realizations</td><td>100</td>" in (copy.path / "results/report.html").read_text()
    )


def test_a_failed_claim_is_loud_and_the_report_is_still_written(copy):
    source = copy.path / "src/hookechain/paper/claims/comparisons.py"
    source.write_text(source.read_text().replace("abs(speed - 1)", "abs(speed - 2)"))
    output = copy.run("--cores", "2")
    assert "12  *** FAILS ***" in output
    assert 'role="alert">Failed: claim 12' in (copy.path / "results/report.html").read_text()
