"""What pipeline/snake.py assumes of Snakemake. Its cluster parts are in test_slurm.py.

That dates and records can be overruled is in test_freshness.py, and that the marks of a killed
job can be ignored in test_faults.py.
"""

import re
import sys

import pytest
import rule_graph
from project import ROOT, TINY, Project, jobs_in

pytestmark = pytest.mark.xdist_group("snake")
CONFIG = {"only": "a", "realizations": 8, "shard_size": 4, "experiments": {"a": TINY}}
EXACT, CONTINUUM = (f"results/experiments/a/{method}.parquet" for method in ("exact", "continuum"))


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("snake"))
    project.configure(**CONFIG)
    project.output = project.run(EXACT, CONTINUUM, "--cores", "1")
    return project


def test_rules_get_their_shared_lines_and_users_can_override_them(solved):
    changes = "--set-resources", "shard:runtime=77", "--set-threads", "shard=2"
    output = solved.run("--dry-run", "--cores", "2", *changes)
    shard = re.search(r"rule shard:\n(    .*\n)+", output)[0]
    assert re.search(r"log: results/logs/a/shard-0000\d.log", shard)
    assert re.search(r"benchmark: results/benchmarks/a/shard-0000\d.tsv", shard)
    assert re.search(r"runtime=77\b", shard)
    assert int(re.search(r"mem_mb=(\d+)", shard)[1]) > 1000


def test_a_job_in_a_worker_is_logged_and_measured(solved):
    assert "done in" in (solved.path / "results/logs/a/exact.log").read_text()
    seconds = (solved.path / "results/benchmarks/a/exact.tsv").read_text().split("\n")[1].split()[0]
    assert float(seconds) > 0


def test_a_dry_run_and_the_summary_give_our_reasons(solved):
    change = "--config", "experiments={a: {profile: {width: 3}}}"
    assert f"reason: Stale output files: {EXACT}" in solved.run(EXACT, "--dry-run", *change)
    assert "\tparams changed\tupdate pending" in solved.run(EXACT, "--summary", *change)


def test_the_scheduler_finishes_more_jobs_than_it_is_shown_at_once(project):
    project.configure(**CONFIG | {"realizations": 120, "shard_size": 1, "engine": "direct"})
    output = project.run("results/experiments/a/md.parquet", "--cores", "2")
    assert jobs_in(output) == {("shard", "a"): 120, ("merge", "a"): 1}


def test_a_lock_leads_to_resume(solved, tmp_path):
    project = solved.copy(tmp_path)
    (project.path / EXACT).unlink()
    (project.path / ".snakemake/locks/0.output.lock").write_text(f"{EXACT}\n")
    assert "`hookechain resume`" in project.run(EXACT, "--cores", "1", fails=True)


def test_hiding_a_rule_cannot_pass_its_old_files_off(project):
    project.configure(**CONFIG | {"engine": "direct"})
    md = "results/experiments/a/md.parquet"
    project.run(md, "--cores", "1")
    changes = "--allowed-rules", "merge", "--config", "seed=2"
    assert "made with other settings" in project.run(md, "--cores", "1", *changes, fails=True)


IMPORTER = """
module heat:
    snakefile: {snakefile!r}
    config: {config!r}
    prefix: "heat"

use rule * from heat as heat_*

rule size:
    input: "heat/{exact}"
    output: "size.txt"
    shell: "wc -c < {{input}} > {{output}}"
"""


def test_another_workflow_imports_this_one_and_keeps_its_own_ways(solved, tmp_path):
    importer = Project(tmp_path / "importer")
    importer.path.mkdir()
    importer.configure(samples=["not ours"])
    text = IMPORTER.format(snakefile=str(solved.path / "Snakefile"), config=CONFIG, exact=EXACT)
    (importer.path / "Snakefile").write_text(text)
    importer.run("size.txt", "--cores", "1")
    assert (importer.path / "heat" / EXACT).read_bytes() == (solved.path / EXACT).read_bytes()
    (importer.path / "Snakefile").write_text(text.replace("wc -c", "wc -l"))
    assert importer.planned("size.txt") == {("size", ""): 1}


CONDA = """#!/bin/bash
# Stands in for conda. Every environment is one Python, which has no hookechain.
base=$(dirname "$(dirname "$0")")
case "$*" in
    *--version*) echo "conda 25.1.0" ;;
    *info*) echo "{\\"conda_prefix\\": \\"$base\\", \\"platform\\": \\"linux-64\\"}" ;;
    *config*) echo '{"get": {"channel_priority": "strict"}}' ;;
    *create*) while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2" ;;
esac
"""


def test_jobs_run_in_a_conda_environment(solved, project, tmp_path):
    folder = tmp_path / "conda" / "bin"
    folder.mkdir(parents=True)
    libraries = next(path for path in sys.path if path.endswith("site-packages"))
    files = {
        "conda": CONDA,
        "activate": f'export PATH="{folder}:$PATH"',
        "python": f'#!/bin/sh\ntouch "{folder}/used"\n'
        f'PYTHONPATH="{libraries}" exec "{sys.executable}" -S "$@"',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)
    project.env["PATH"] = f"{folder}:{project.env['PATH']}"
    project.configure(**CONFIG)
    output = project.run(EXACT, "--cores", "1", "--sdm", "conda")
    assert jobs_in(output) == {("exact", "a"): 1}
    assert (folder / "used").exists()
    assert project.table("a", "exact").equals(solved.table("a", "exact"))


def test_the_drawn_graph_is_the_workflows():
    drawn = re.findall(r"<title>(\w+)&#45;&gt;(\w+)</title>", (ROOT / "docs/rules.svg").read_text())
    assert sorted(drawn) == rule_graph.edges(), "run `make docs`"
    rules = "".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    assert set(re.findall(r"^rule (\w+):", rules, re.M)) <= {n for edge in drawn for n in edge}
