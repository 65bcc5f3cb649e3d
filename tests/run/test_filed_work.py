"""No edit, upgrade or damage loses stepped work, or passes one result off as another."""

import json
import os
import re
import shutil
import time

import pyarrow.parquet as pq
import pytest
from project import ROOT, TINY, Project

import hookechain as hc
from hookechain.model.problem import Problem
from hookechain.run import closing
from hookechain.store import parquet, recipe, spec

pytestmark = pytest.mark.xdist_group("filed")
STEPPED = TINY | {"chain": {"particles": 40, "beta": 1}, "realizations": 16, "keep_state": True}
TARGETS = [f"results/experiments/{name}/metrics.parquet" for name in "ab"]
RUN = *TARGETS, "results/experiments/b/audit.parquet", "--cores", "2"
STEPPING = "a/shard-00000", "a/shard-00001", "b/response", "b/audit"


def configure(project, **changes):
    experiments = {"a": STEPPED | {"shard_size": 8}, "b": TINY | {"realizations": 900}}
    project.configure(only=["a", "b"], audit_realizations=8, experiments=experiments, **changes)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("filed"))
    configure(project)
    project.run(*RUN)
    return project


@pytest.fixture
def copy(finished, tmp_path):
    copy = finished.copy(tmp_path)
    shutil.rmtree(copy.path / "results/logs")
    return copy


def computed(project):
    """The jobs that step, and whose latest run took nothing back."""
    logs = {name: project.path / f"results/logs/{name}.log" for name in STEPPING}
    return {n for n, log in logs.items() if log.exists() and "taken back" not in log.read_text()}


def test_an_edit_that_is_undone_steps_nothing_and_clean_deletes_only_the_edits_work(finished, copy):
    configure(copy, time_step=0.05)
    copy.run(*RUN)
    assert computed(copy) == set(STEPPING)
    configure(copy)
    assert "a: MD that was computed before is taken back" in copy.run(*RUN)
    assert computed(copy) == set()
    assert copy.results() == finished.results()

    def filed(project):
        folders = "kept/*", "states/*/*"
        paths = (p for each in folders for p in project.path.glob(f"results/experiments/*/{each}"))
        return {path.relative_to(project.path) for path in paths}

    surplus = filed(copy) - filed(finished)
    listing = copy.run("clean", module="hookechain")
    assert "Nothing was deleted" in listing
    assert {path for path in filed(copy) if str(path) in listing} == surplus
    assert len(surplus) == 7
    assert "Deleted" in copy.run("clean", "--yes", module="hookechain")
    assert filed(copy) == filed(finished)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ((*RUN, "--forceall"), set(STEPPING)),
        ((*RUN, "-R", "response"), {"b/response"}),
        (("results/experiments/a/shards/00001.parquet", "-c1", "--force"), {"a/shard-00001"}),
    ],
    ids=["all", "a rule", "a file"],
)
def test_a_forced_job_steps_again_from_the_start(finished, copy, flags, expected):
    copy.run(*flags)
    assert computed(copy) == expected
    assert not any("going on" in log.read_text() for log in copy.path.glob("results/logs/a/*"))
    assert copy.results() == finished.results()


def test_damaged_filed_work_is_not_taken_back(finished, copy):
    for name in "shards", "states":
        shutil.rmtree(copy.file("a", name))
    copy.file("a", "md.parquet").unlink()
    (file,) = copy.file("a", "kept").glob("00001-*")
    file.write_bytes(file.read_bytes()[:200] + b"x" + file.read_bytes()[201:])
    copy.run(*RUN)
    assert computed(copy) == {"a/shard-00001"}
    assert copy.results() == finished.results()


@pytest.mark.pipeline
def test_much_work_that_is_out_of_use_is_mentioned(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished.path / "results", tmp_path / "results").parent)
    assert closing._filed_work() == []
    with open(f"results/experiments/a/kept/00000-{'0' * 32}.parquet", "wb") as stream:
        stream.truncate(2 * 10**9)
    assert closing._filed_work()[0].startswith("2 GB of filed work is not in use")


def test_the_work_of_the_release_0_2_survives_the_first_run(project):
    shutil.copytree(ROOT / "tests/data/1b76d6c", project.path, dirs_exist_ok=True)
    run = "results/experiments/toda/md.parquet", "--cores", "1"
    folder = project.file("toda", "")
    old = {file: file.read_bytes() for file in folder.glob("s*/**/*") if file.is_file()}
    assert "`keep_shards: true` would" in project.run(*run, "-n")
    assert not (folder / "kept").exists()
    project.run(*run)
    assert all(file.read_bytes() == old[file] for file in old if "states" in file.parts)
    filed = [file.read_bytes() for file in folder.glob("kept/*")]
    assert all(old[file] in filed for file in old if "shards" in file.parts)

    # As if that run had been stopped once Snakemake had deleted the shards.
    for file in [*folder.glob("shards/*"), *folder.glob("kept/*")]:
        if file.read_bytes() not in old.values():
            file.unlink()
    assert "taken back" in project.run(*run, "--config", "keep_shards=true")
    assert all(file.read_bytes() == content for file, content in old.items())


def test_a_shard_without_a_seal_is_filed_and_its_redoing_explained(copy):
    shard = copy.file("a", "shards/00000.parquet")
    table = pq.read_table(shard)
    about = {
        k: v for k, v in parquet.read_metadata(shard).items() if k not in ("sealed", "fingerprint")
    }
    for name in "kept", "states":
        shutil.rmtree(copy.file("a", name))
    pq.write_table(table.replace_schema_metadata({"hookechain": json.dumps(about)}), shard)
    unsealed = shard.read_bytes()
    output = copy.run(*RUN, "--config", "keep_shards=true")
    assert "a: MD is redone, since its shards are of the first release" in output
    assert unsealed in [file.read_bytes() for file in copy.file("a", "kept").iterdir()]


def test_load_goes_by_the_plan_and_not_by_dates(copy):
    for file in copy.path.glob("results/**/*.parquet"):
        os.utime(file, (time.time() + 1e4,) * 2)
    later = "experiments={b: {snapshots: 7, history: null, methods: exact}}"
    copy.run(TARGETS[1], "--cores", "1", "--config", later)
    with pytest.warns(hc.InputWarning, match="left out .*continuum.parquet, .*md.parquet"):
        tables = hc.load("b", copy.path / "results")
    assert tables.keys() == {"exact", "metrics"}
    assert set(tables["exact"].time) == {7}


def test_an_edited_sweep_that_does_not_finish_gives_only_its_finished_cases(project):
    entry = {"chain": {"particles": 30}, "profile": TINY["profile"], "methods": "md"}
    run = "results/experiments/s/metrics.parquet", "results/experiments/s/md.parquet", "-c2", "-k"
    for end, values in (2, [0.01, 0.02]), (6, [0.01, 0.02, 5]):
        swept = entry | {"snapshots": end, "sweep": {"chain.alpha": values}}
        project.configure(realizations=8, experiments={"s": swept})
        project.run(*run, fails=5 in values)
    with pytest.warns(hc.InputWarning, match="only 2 of 3 cases"):
        md = hc.load("s", project.path / "results")["md"]
    assert (set(md.time), set(md["chain.alpha"])) == ({6}, {0.01, 0.02})


def test_a_cut_copy_of_a_table_is_renewed_and_never_read(project):
    (project.path / "heat.csv").write_text("".join(f"{x},1\n" for x in range(2, 1026)))
    entry = {"chain": {"particles": 1200}, "profile": {"shape": "table", "file": "heat.csv"}}
    project.configure(experiments={"a": entry | {"snapshots": 1}})
    target = "results/experiments/a/initial.parquet"
    project.run(target, "-n")
    (stored,) = (project.path / spec.TABLES).iterdir()
    os.truncate(stored, 4096)
    project.run(target, "--cores", "1")
    initial = project.table("a", "initial")
    assert initial.temperature.sum() == 1024
    os.truncate(stored, 4096)
    with pytest.raises(hc.RunError, match="copy of a table"):
        spec.decode_problem(initial.attrs["settings"]["problem"], folder=stored.parent)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, []),
        ({"velocities": {"distribution": "normal"}}, ["scipy"]),
        ({"start": "thermal"}, ["scipy"]),
    ],
)
def test_a_problem_names_the_libraries_that_it_uses(keys, expected):
    assert recipe.libraries_of({"problem": spec.encode_problem(Problem(**TINY | keys))}) == expected


@pytest.mark.not_in_ci
def test_another_scipy_redoes_only_the_shards_that_use_it(copy):
    normal = "--config", "experiments={a: {velocities: {distribution: normal}}}"
    copy.run(*RUN, *normal)
    record = copy.path / "src/scipy-99.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: scipy\nVersion: 99.0\n")
    planned = copy.planned(*TARGETS, *normal)
    assert (planned["shard", "a"], planned["shard", "b"]) == (2, 0)


def test_a_report_of_stale_results_is_refused(copy):
    output = copy.run(*TARGETS, "--report", "r.html", "--config", "seed=2", fails=True)
    assert "Run the pipeline first" in output
    assert not (copy.path / "r.html").exists()


def test_only_stale_files_are_named_as_leftovers(copy):
    (copy.path / "results/experiments/b/notes.txt").write_text("mine")
    run = "results/experiments/b/exact.parquet", "--cores", "1"
    assert "Not part of this run" not in copy.run(*run)
    output = copy.run(*run, "--config", "experiments={b: {seed: 2}}")
    named = re.search("Not part of this run.*: (.*)", output)[1].split(", ")
    stale = "audit.parquet", "md.parquet", "metrics.parquet", "shards"
    assert named == [f"results/experiments/b/{name}" for name in stale]
