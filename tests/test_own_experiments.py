"""The shipped examples, the studies, and the README's code."""

import re

import numpy as np
import pytest
from project import ROOT, TINY

import hookechain as hc
from hookechain.analysis.findings import FINDINGS
from hookechain.analysis.verdict import Data
from hookechain.pipeline import store

README = (ROOT / "README.md").read_text()
EVERY = {"md", "exact", "continuum", "corrected"}
EXPECTED = {
    "gaussian": {"gaussian": EVERY},
    "table": {"ramp": {"exact", "continuum", "corrected"}, "pulse": {"exact", "continuum"}},
    "ends": dict.fromkeys(("fixed", "absorbing", "elastic"), EVERY),
    "flux": {"flux": EVERY},
    "diatomic": {"diatomic": {"md", "exact"}},
    "isotope": {"isotope": {"md", "exact"}},
    "anharmonic": {"anharmonic": {"md"}},
}


@pytest.mark.parametrize("example", sorted(file.stem for file in ROOT.glob("examples/*.yaml")))
def test_an_example_runs(project, example):
    project.run("--cores", "2", "--configfile", f"examples/{example}.yaml")
    assert not (project.path / "results" / "figures").exists()
    for name, methods in EXPECTED[example].items():
        tables = hc.load(name, project.path / "results")
        assert tables.keys() & {"md", "exact", "continuum", "corrected"} == methods
        assert all(np.isfinite(tables[method].temperature).all() for method in methods)
        assert project.file(name, "overview.png").stat().st_size > 20_000
        run = tables["metrics"].query("view == 'run'").set_index("metric").value
        if {"md", "exact"} <= methods:
            assert run["score"] <= run["score_limit"]
        if "md" in methods:
            assert run["energy_drift"] < 1e-4


def test_editing_a_table_reruns_its_experiment(project):
    name = "it's $(my) {table}.csv"
    experiment = TINY | {"profile": {"shape": "table", "file": name}}
    project.configure(experiments={"a": experiment, "b": TINY})
    targets = [f"results/experiments/{name}/continuum.parquet" for name in "ab"]
    (project.path / name).write_text("0 1\n5 1\n")
    project.run(*targets, "--cores", "2")
    (project.path / name).write_text("0 1\n5 2\n")
    assert project.planned(*targets) == {("continuum", "a"): 1}


def test_a_blown_up_run_stops_with_advice_and_no_result(project):
    experiment = TINY | {"chain": {"particles": 40, "beta": 1e4}, "time_step": 0.5}
    project.configure(realizations=8, experiments={"a": experiment})
    assert "Lower time_step" in project.run(
        "--cores", "1", "results/experiments/a/md.parquet", fails=True
    )
    assert not list(project.path.glob("results/**/*.parquet"))


def test_the_readmes_config_is_valid(project):
    (project.path / "mine.yaml").write_text(re.search(r"(?s)```yaml\n(.*?)```", README)[1])
    assert {name for _, name in project.planned("--configfile", "mine.yaml")} == {"mine"}


def test_the_readmes_python(paper_run, monkeypatch):
    monkeypatch.chdir(paper_run.path)
    names = {}
    exec(re.search(r"(?s)```python\n(.*?)```", README)[1], names)
    md, exact = names["md"], names["exact"]
    assert (abs(md.temperature - exact.temperature) < 6 * md.stderr + 1e-8).all()
    assert names["stored"]["md"].attrs["settings"]["name"] == "rectangle"


def test_the_api_refuses_what_does_not_apply(tmp_path):
    with pytest.raises(hc.InputError, match="exact does not apply"):
        hc.exact(hc.Chain(particles=9, beta=1), hc.Step(width=2), 1)
    with pytest.raises(hc.InputError, match=r"snapshots: 0\.005 is no multiple"):
        hc.molecular_dynamics(hc.Chain(particles=9), hc.Step(width=2), 0.005)
    with pytest.raises(hc.InputError, match="run the pipeline first"):
        hc.load("step", tmp_path)


def test_the_open_questions(project):
    sizes = (
        "realizations=4000",
        "open_questions={betas: [8], times: [100, 200], realizations: 2500}",
    )
    output = project.run("open_questions", "--cores", "2", "--config", *sizes)
    folder = project.path / "results" / "open_questions"
    assert f"Report: {folder / 'report.html'}" in output
    assert (folder / "report.html").read_text().count("<img") == 4
    tables = {file.stem: store.read_frame(file) for file in folder.glob("*.parquet")}
    findings = tables["findings"]
    assert findings.verdict[:3].tolist() == ["holds"] * 3
    assert findings.verdict[3] != "fails"
    assert findings.value[2] == pytest.approx(1, abs=0.05)  # the Kapitza limit is linear

    wrong = {
        "corrected": tables["corrected"].assign(corrected=lambda t: t.eq16),
        "decay": tables["decay"].assign(deviation=0.05),
        "kapitza": tables["kapitza"].assign(distance=0.01),
        "nonlinearity": tables["nonlinearity"].assign(
            depth=lambda t: t.harmonic_depth, stderr=0.01
        ),
    }
    assert FINDINGS.judge(Data(wrong, {})).verdict.tolist() == ["fails"] * 4
