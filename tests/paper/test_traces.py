"""Every number of the report leads to its table, and the archive holds them all."""

import hashlib
import io
import json
import pkgutil
import zipfile
from importlib.metadata import PathDistribution

import numpy as np
import pandas as pd
import pytest
from project import ROOT, TINY, Project

import hookechain as hc
from hookechain.pages import provenance
from hookechain.paper import settings as paper
from hookechain.paper.claims.register import OWN_PARAMETERS, files_of
from hookechain.paper.figures import paper_figures
from hookechain.store import seal


def data_of(run, number):
    return pd.read_csv(run.path / f"results/figures/figure{number}.csv")


def test_each_figure_plots_what_its_file_holds(paper_run):
    for number in range(1, 9):
        data = data_of(paper_run, number)
        assert list(data) == ["panel", "series", "x", "y", "stderr"]
        figure = paper_figures.draw(number, data, paper.EXPERIMENTS)
        lines = [line for panel in figure.axes for line in panel.lines]
        drawn = {
            y for line in lines if line.get_label() != "heated region" for y in line.get_ydata()
        }
        assert drawn == set(data.y[~data.series.str.contains("edge|middles")])


def test_figure_3_has_the_runs_numbers_and_a_marker_on_the_jumps_peak(paper_run):
    data, tables = data_of(paper_run, 3), hc.load("rectangle", paper_run.path / "results")
    for method in "md", "exact", "continuum":
        rows = data[(data.panel == "t = 100") & (data.series == method)]
        stored = tables[method].query("time == 100").set_index("site").loc[rows.x]
        assert rows.y.tolist() == pytest.approx(stored.temperature.tolist(), rel=1e-14, abs=0)
        assert rows.stderr.notna().all() == (method == "md")
    late = paper_figures.draw(3, data, paper.EXPERIMENTS).axes[1]
    assert 1 in late.lines[0].get_markevery()


def test_a_figures_picture_vouches_for_its_data(paper_run, tmp_path):
    for kind in "png", "csv":
        file = tmp_path / f"figure3.{kind}"
        file.write_bytes((paper_run.path / "results/figures" / file.name).read_bytes())
    assert seal.fingerprint_in(file) == seal.fingerprint_in(file.with_suffix(".png")) is not None
    file.write_bytes(file.read_bytes()[:-9])
    assert seal.fingerprint_in(file) is None


def test_each_claim_names_its_tables_and_its_judge(paper_run):
    results = paper_run.path / "results"
    claims = hc.load_claims(results).set_index("id")
    assert claims.index[claims.basis != OWN_PARAMETERS].tolist() == [1, 4, 9, 10, 11]
    for claim in claims.to_dict("records"):
        assert files_of(claim)
        assert all((results / file).exists() for file in files_of(claim))
        assert callable(pkgutil.resolve_name(claim["judge"]))
        assert "far field" not in claim["measured"] + claim["criterion"]  # `far` is the metrics'
    manual = (ROOT / "docs/results.md").read_text()
    assert all(f"`{file.stem}`" in manual for file in results.glob("evidence/*.parquet"))


def test_the_metrics_have_the_error_over_the_whole_chain(paper_run):
    tables = hc.load("step", paper_run.path / "results")
    md, exact = (tables[method].query("time == 100").temperature for method in ("md", "exact"))
    found = tables["metrics"].query("method == 'md' and view == 'snapshot' and at == 100")
    whole = found[found.region == "all"].set_index("metric").value.to_dict()
    distance = np.linalg.norm(md - exact)
    expected = {
        "whole_rms": distance / 500**0.5,
        "whole_relative_l2": distance / np.linalg.norm(exact),
    }
    assert whole == pytest.approx(expected)


def unpacked(project, folder):
    with zipfile.ZipFile(project.path / "results/archive.zip") as archive:
        archive.extractall(folder)
        names = archive.namelist()
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    assert sums == {n: hashlib.sha256((folder / n).read_bytes()).hexdigest() for n in names[:-1]}
    return names


@pytest.mark.pipeline
def test_the_papers_archive(paper_run, tmp_path):
    project = paper_run.copy(tmp_path)
    assert "Archive: " in project.run("archive", "--cores", "1")
    names = unpacked(project, folder := tmp_path / "elsewhere")
    assert not [n for n in names if any(w in n for w in ("shards", "kept", "logs", "response"))]
    assert {"results/report.html", "results/figures/figure8.csv", "README.txt"} < set(names)
    assert "commit" in json.loads((folder / "provenance.json").read_text())
    there, here = (hc.load("step", each / "results") for each in (folder, project.path))
    assert there.keys() == here.keys()
    assert all(there[kind].equals(here[kind]) for kind in here)
    assert not project.planned("archive")


@pytest.mark.not_in_ci
def test_an_archive_repeats_its_run_and_shows_no_folder_of_the_user(project, tmp_path):
    (tmp_path / "my secret").mkdir()
    (table := tmp_path / "my secret/heat.csv").write_text("0 2\n5 2\n")
    entry = TINY | {"profile": {"shape": "table", "file": str(table)}, "methods": ["exact"]}
    project.configure(experiments={"a": entry | {"sweep": {"chain.mass": [1, 2]}}})
    project.run("archive", "--cores", "2", "--config", "experiments={a: {snapshots: [3]}}")
    names = unpacked(project, folder := tmp_path / "elsewhere")
    assert not any(b"secret" in (folder / name).read_bytes() for name in names)
    again = Project.create(tmp_path / "elsewhere")
    for name in "config.yaml", "heat.csv":
        (folder / name).rename(again.path / name)
    again.run("results/experiments/a/exact.parquet", "--cores", "2")
    assert again.table("a", "exact").equals(hc.load("a", folder / "results")["exact"])


def test_a_sealed_zip_file_is_a_whole_one():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("a", "b")
    sealed = seal.added(stream.getvalue(), ".zip", "0" * 32)
    assert sealed.endswith(zipfile.ZipFile(io.BytesIO(sealed)).comment[-60:] or b"no comment")
    assert seal.removed(sealed, ".zip") == (stream.getvalue(), "0" * 32)


def test_an_install_from_a_git_url_knows_its_commit(tmp_path, monkeypatch):
    origin = {"url": "file:///my/secret", "vcs_info": {"vcs": "git", "commit_id": "c0ffee"}}
    (tmp_path / "direct_url.json").write_text(json.dumps(origin))
    monkeypatch.setattr(provenance, "_CLONE", tmp_path)
    monkeypatch.setattr(provenance, "distribution", lambda _: PathDistribution(tmp_path))
    assert provenance.provenance()["commit"] == "c0ffee"
