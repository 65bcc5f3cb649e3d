"""The committed reference, and the target `verify`."""

import pandas as pd
import pytest

import hookechain as hc
from hookechain.methods.registry import METHODS
from hookechain.paper import reference
from hookechain.paper import settings as paper
from hookechain.store.locations import REFERENCE


@pytest.fixture
def tables(paper_run):
    stored = {name: hc.load(name, paper_run.path / "results") for name in paper.EXPERIMENTS}
    return {f"{n}/{m}": t[m] for n, t in stored.items() for m in METHODS if m in t}


def test_it_is_small_and_covers_the_default_run(tables):
    found = reference.compare(tables)
    assert sum(file.stat().st_size for file in REFERENCE.parent.iterdir()) < 500_000
    assert set(found.experiment + "/" + found.method) == tables.keys()
    assert set(found.kind) == {reference.SAME}
    assert reference.headline(found) == "This run matches the reference run."


@pytest.mark.pipeline
def test_verify_fails_when_one_value_moves_by_a_millionth(paper_run, tmp_path):
    project = paper_run.copy(tmp_path)
    assert project.run("run", "verify", "--cores", "2", module="hookechain").endswith("Verified.\n")
    file = project.path / "src/hookechain/data/reference.parquet"
    stored = pd.read_parquet(file)
    stored.loc[
        stored.query("experiment == 'step' and method == 'md'").index[77], "temperature"
    ] += 1e-6
    stored.to_parquet(file)
    output = project.run("run", "verify", "--cores", "2", module="hookechain", fails=True)
    assert "step/md against the reference: DIFFERS: 1e-06" in output
    assert project.table("step", "md").equals(paper_run.table("step", "md"))
    verdicts = [(p.path / "results/claims.parquet").read_bytes() for p in (project, paper_run)]
    assert verdicts[0] == verdicts[1]


@pytest.mark.parametrize("column", ["temperature", "stderr"])
@pytest.mark.parametrize("error", [1e-6, float("nan")])
def test_any_wrong_number_differs(tables, column, error):
    tables["step/md"].loc[500, column] += error
    assert reference.compare(tables).query("not agrees").method.tolist() == ["md"]


@pytest.mark.physics
def test_another_seed_is_compared_statistically(tables):
    problem = paper.EXPERIMENTS["rectangle"]
    md = hc.molecular_dynamics(problem.chain, problem.profile, 100, seed=2, realizations=20_000)
    for factor, agrees in (1, True), (1.05, False):
        tables["rectangle/md"] = md.assign(temperature=factor * md.temperature)
        row = reference.compare(tables).iloc[0]
        assert (row.kind, row.agrees) == (reference.STATISTICAL, agrees)


def test_another_problem_is_not_comparable():
    other = hc.exact(paper.EXPERIMENTS["step"].chain, hc.Step(width=49), 100)
    found = reference.compare({"step/exact": other})
    assert set(found.text) == {"not comparable"}
    assert not found.agrees.any()


def test_a_source_in_the_papers_experiment_is_not_comparable():
    problem = paper.EXPERIMENTS["rectangle"]
    other = hc.exact(problem.chain, problem.profile, 100, source={"shape": "point", "site": 3})
    assert set(reference.compare({"rectangle/exact": other}).text) == {"not comparable"}
