"""Sweeps: their cases, their tables, and the tutorial."""

import re
import sqlite3
from contextlib import closing

import pytest
from docs_pages import blocks, tutorial
from project import ROOT, TINY, Project, plan

import hookechain as hc


def swept(sweep, **more):
    return plan(f"experiments: {{a: {TINY | more | {'sweep': sweep}}}}")


def cases(sweep, **more):
    return swept(sweep, **more).sweeps["a"]


def test_all_combinations_are_a_list_of_cases_in_any_order():
    listed = [{"profile.width": w, "chain.beta": b} for w in (5, 3) for b in (1.0, 0)]
    ways = (
        {"chain.beta": [0, 1], "profile.width": [3, 5]},
        {"profile": {"width": ["5", 3.0]}, "chain": {"beta": ["1e0", 0]}},
        listed,
    )
    first, *others = ({case.name: case.settings for case in cases(way)} for way in ways)
    assert len({settings["name"] for settings in first.values()}) == 4  # a stream for each
    assert others == [first, first]


def test_any_key_can_be_swept():
    chain = {"segments": [{"particles": 9}, {"particles": 31}]}
    sweep = {"chain.segments.1.mass": [2], "chain.ends.left.spring": [0.5], "seed": [7]}
    (case,) = cases(sweep | {"snapshots": [[1, 3]]}, chain=chain)
    assert case.problem.chain.values("mass").tolist() == [1, 2]
    assert case.problem.chain.walls == (hc.End(spring=0.5), hc.End())
    assert (case.ensemble.seed, case.problem.snapshots) == (7, (1, 3))


def test_a_stream_can_be_shared_or_named_by_a_value():
    sweep = {"chain.beta": [0.5, 2]}
    assert [case.ensemble.name for case in cases(sweep, stream="one")] == ["one", "one"]
    assert [c.ensemble.name for c in cases(sweep, stream="b{chain.beta:g}")] == ["b0.5", "b2"]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"chain.bta": [1]}, "case chain.bta = 1: chain.bta: .*beta"),
        ({"profile.width": [3, 50]}, "case profile.width = 50: profile: heats particles"),
        ({"time_step": [0.01, 0.3]}, "case time_step = 0.3: .*no multiple"),
        ({"chain.beta": [1, 1.0]}, "case chain.beta = 1.0: it is in the sweep twice"),
        ({"chain.beta": []}, "chain.beta: has no values"),
        ({"snapshots.2": [5]}, "'2' is not among the list's items 0 to 1"),
        ({"seed": list(range(71)), "chain.beta": list(range(71))}, "5,041 cases; the limit"),
        ([1, 2], "expected {key: \\[values\\]"),
        ({"chain.beta": [0, 1], "chain": {"beta": [2, 3]}}, "chain.beta: is given twice"),
        ([{"chain.beta": 1, "chain": {"beta": 2}}], "chain.beta: another swept key sets"),
        ({"profile": [{"width": 3}], "profile.width": [4]}, "profile.width: another swept key"),
        ({"snapshots": [[1, 2]], "snapshots.0": [3]}, "snapshots: another swept key"),
        ({"chain.particles": [50], "chain.segments": [[{"particles": 40}]]}, "another swept key"),
        ({"observables.0": ["flux"]}, "the experiment has no list there"),
    ],
)
def test_a_mistake_names_its_case_and_key(sweep, message):
    with pytest.raises(hc.InputError, match=f"experiments.a.sweep.*{message}"):
        swept(sweep)


@pytest.fixture(scope="module")
def jump(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("jump"))
    project.output = project.run(*tutorial(project.path)[0], module="hookechain")
    return project


@pytest.mark.pipeline
@pytest.mark.xdist_group("jump")
def test_the_tutorial(jump, monkeypatch):
    assert "Overview: results/experiments/jump/overview.png" in jump.output
    monkeypatch.chdir(jump.path)
    names = {}
    exec(blocks("docs/sweeps.md", "python")[0], names)
    md, depth = names["md"], names["depth"]
    assert list(md) == ["time", "site", "temperature", "stderr", "chain.beta", "profile.width"]
    assert len(md) == 6 * 300
    page = (ROOT / "docs/sweeps.md").read_text()
    assert len(eval(re.search("``(md.query.*)``", page)[1], names)) == 2 * 300
    with closing(sqlite3.connect(":memory:")) as database:
        md.to_sql("md", database)
        assert len(database.execute(re.search("`(SELECT.*)`", page)[1]).fetchall()) == 2 * 300
    assert (depth[10] > depth[40]).all()
    assert (depth.loc[2] < depth.loc[0]).all()
    assert all((jump.path / f"{name}.png").stat().st_size for name in ("depth", "near_the_end"))

    case = md.attrs["settings"]["cases"][-1]
    alone = hc.molecular_dynamics(
        hc.Chain(particles=300, beta=2),
        hc.Rectangle(start=10, width=40),
        80,
        realizations=2000,
        time_step=0.05,
        name=case["name"],
    )
    assert md["temperature"][-300:].tolist() == alone["temperature"].tolist()


@pytest.mark.pipeline
@pytest.mark.xdist_group("jump")
@pytest.mark.not_in_ci
def test_a_new_value_leaves_all_old_shards_untouched(jump, tmp_path):
    def shards():
        return {f: f.stat().st_mtime_ns for f in project.path.glob("results/**/shards/*.parquet")}

    project = jump.copy(tmp_path)
    config, before = project.path / "jump.yaml", shards()
    config.write_text(config.read_text().replace("[0, 0.5, 2]", "[2, 1, 0.0, 0.5]"))
    project.run("--cores", "2", "--configfile", "jump.yaml")
    assert (len(before), len(shards())) == (6, 8)
    assert before.items() <= shards().items()
    assert set(project.table("jump", "md")["chain.beta"]) == {0, 0.5, 1, 2}


@pytest.mark.not_in_ci
def test_a_method_has_the_cases_that_it_applies_to_and_their_warnings(project):
    project.configure(
        only="a", realizations=64, experiments={"a": TINY | {"sweep": {"chain.beta": [0, 1]}}}
    )
    output = project.run("--cores", "2")
    tables = hc.load("a", project.path / "results")
    assert {name: set(table["chain.beta"]) for name, table in tables.items()} == {
        **{name: {0} for name in ("exact", "continuum", "corrected", "audit")},
        **{name: {0, 1} for name in ("md", "metrics")},
    }
    assert re.search(r"Warning: a: continuum is \d+% off the exact", output)
    assert hc.compare(tables).attrs["agrees"]
    assert hc.plot(tables).axes
