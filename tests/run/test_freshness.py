"""A plain run never ends stale, and never redoes a current stepped shard."""

import os
import random
import shutil
import signal
import time
import warnings
from contextlib import suppress

import pytest
from project import TINY, Project, jobs_in, wait_for

import hookechain as hc
from hookechain.store import code, seal

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("freshness")]
ONLY_A = {"only": "a", "realizations": 900, "shard_size": 300, "audit_realizations": 8}
VARIANTS = [
    ONLY_A | {"experiments": {"a": TINY}},
    ONLY_A | {"experiments": {"a": TINY}, "seed": 2},
    ONLY_A | {"experiments": {"a": TINY | {"profile": {"shape": "step", "width": 5}}}},
    ONLY_A | {"experiments": {"a": TINY}, "engine": "direct"},
    ONLY_A | {"experiments": {"a": TINY}, "engine": "direct", "seed": 2},
]
FROM_MERGE = {(rule, "a"): 1 for rule in ("merge", "metrics", "overview")} | {("own_page", ""): 1}
AFTER_SEED = {("shard", "a"): 3, ("audit", "a"): 1} | FROM_MERGE


class FreshRuns(dict):
    """A run from nothing of each variant, made when it is first asked for."""

    def __init__(self, folders):
        self.folders = folders

    def __missing__(self, variant):
        self[variant] = project = Project.create(self.folders.mktemp("fresh"))
        project.configure(**VARIANTS[variant])
        project.run("--cores", "1")
        return project


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return FreshRuns(tmp_path_factory)


@pytest.fixture
def copy(fresh, tmp_path):
    return fresh[0].copy(tmp_path)


def loaded(project):
    """What `load` gives, but for an audit, which some variants do not ask for."""
    with warnings.catch_warnings(action="ignore"), suppress(hc.InputError):
        tables = hc.load("a", project.path / "results")
        return {kind: table for kind, table in tables.items() if kind != "audit"}
    return {}


def fetch(source, project):
    shutil.copytree(source.path / "results", project.path / "results", dirs_exist_ok=True)


@pytest.mark.not_in_ci
def test_fetched_results_count_for_their_own_config_alone(fresh, copy):
    fetch(fresh[1], copy)
    assert copy.planned() == AFTER_SEED
    assert copy.planned("--config", "seed=2") == {}


def test_touch_makes_nothing_current(copy):
    assert "Overview" not in copy.run("--touch", "--config", "seed=2")
    assert copy.planned("--config", "seed=2") == AFTER_SEED
    assert copy.planned() == {}


def test_records_and_comments_decide_nothing(copy):
    shutil.rmtree(copy.path / ".snakemake")
    for source in copy.path.glob("s*/**/*.py"):
        text = source.read_text().replace('"""', '"""More words. ', 1)
        source.write_text(f"# A comment.\n\n{text}")
    output = copy.run("--cores", "1")
    assert "Nothing to be done" in output
    assert "Overview: results/experiments/a/overview.png" in output


@pytest.mark.not_in_ci
def test_dates_rerun_only_cheap_jobs(fresh, tmp_path):
    project = fresh[3].copy(tmp_path)
    for name, date in ("shards/00000", 0), ("shards/00001", time.time() + 1e6), ("exact", 0):
        os.utime(project.file("a", f"{name}.parquet"), (date, date))
    shutil.rmtree(project.path / ".snakemake")
    rerun = jobs_in(project.run("--cores", "1"))
    assert rerun == FROM_MERGE
    assert project.results() == fresh[3].results()


def test_deleted_shards_hide_no_change_to_their_code(copy):
    shutil.rmtree(copy.file("a", "shards"))
    script = copy.path / "scripts/shard.py"
    script.write_text(script.read_text() + "edited = True\n")
    assert copy.planned()["shard", "a"] == 3


def test_force_reruns_a_current_job_and_what_follows(copy):
    assert copy.planned("-R", "merge") == FROM_MERGE
    assert copy.planned("--force", "results/experiments/a/exact.parquet") == {("exact", "a"): 1}


def test_a_bulky_file_is_made_again_only_for_a_job_that_needs_it(copy):
    for name in "response.parquet", "shards/00000.parquet":
        copy.file("a", name).unlink()
    assert copy.planned() == {}
    copy.file("a", "md.parquet").unlink()
    assert copy.planned() == AFTER_SEED | {("response", "a"): 1}


def test_a_wrong_file_is_replaced_with_what_follows(fresh, copy):
    shutil.copy(copy.file("a", "shards/00000.parquet"), copy.file("a", "shards/00001.parquet"))
    os.truncate(copy.file("a", "shards/00002.parquet"), 900)
    os.truncate(copy.file("a", "overview.png"), 9000)
    assert jobs_in(copy.run("--cores", "1")) == {("shard", "a"): 2} | FROM_MERGE
    assert copy.results() == fresh[0].results()


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("HOOKECHAIN_TEST_SEEDS", "1"))))
@pytest.mark.not_in_ci
def test_edits_copies_touches_deletions_and_kills_end_as_a_fresh_run(fresh, copy, seed):
    rng, variants = random.Random(seed), range(len(VARIANTS))
    names = sorted(fresh[0].results())

    def some_files():
        return [copy.path / name for name in rng.sample(names, 4) if (copy.path / name).exists()]

    def copy_some():
        source = fresh[rng.choice(variants)]
        for file in some_files():
            if (original := source.path / file.relative_to(copy.path)).exists():
                shutil.copy2(original, file)

    def kill():
        copy.configure(**VARIANTS[variant := rng.choice(variants)])
        process, finished = copy.start("--cores", "1"), rng.randrange(1, 4)
        for line in process.stdout:
            finished -= line.startswith("Finished")
            if not finished:
                os.killpg(process.pid, signal.SIGKILL)
                break
        process.communicate()
        whole = loaded(fresh[variant])
        for kind, table in loaded(copy).items():
            assert table.equals(whole[kind]), kind
        # A run that had nothing to do has made no lock.
        shutil.rmtree(copy.path / ".snakemake/locks", ignore_errors=True)

    def mark_another_config_as_done():
        copy.configure(**rng.choice(VARIANTS))
        copy.start("--touch").communicate()

    mishaps = [
        copy_some,
        kill,
        mark_another_config_as_done,
        lambda: fetch(fresh[rng.choice(variants)], copy),
        lambda: [os.utime(file, (rng.uniform(0, 3e9),) * 2) for file in some_files()],
        lambda: [file.touch() for file in some_files()],
        lambda: [file.unlink() for file in some_files()],
        lambda: shutil.rmtree(copy.path / ".snakemake"),
    ]
    for _ in range(2):
        for mishap in rng.sample(mishaps, 5):
            mishap()
        variant = rng.choice(variants)
        copy.configure(**VARIANTS[variant])
        wanted, before = fresh[variant].results(), copy.results()
        output = copy.run("--cores", "1")
        found = copy.results()
        tables = loaded(copy)
        assert all(tables[kind].equals(table) for kind, table in loaded(fresh[variant]).items())
        for name, content in wanted.items():
            deletable = "shards" in name or "response" in name
            assert found.get(name, content if deletable else None) == content, name
            stepped = "response" in name or ("shards" in name and "engine" in VARIANTS[variant])
            if stepped and before.get(name) == content:
                assert f"output: {name}" not in output


def test_a_job_that_finds_its_code_changed_stops(copy):
    script, gate = copy.path / "scripts/shard.py", copy.path / "gate"
    os.mkfifo(gate)  # holds the first shard until the edit is made
    script.write_text(script.read_text() + "\nopen('gate').read()\n")
    process = copy.start("--cores", "1")
    wait_for(lambda: not all(copy.file("a", f"shards/0000{n}.parquet").exists() for n in range(3)))
    with gate.open("w"):
        script.write_text(script.read_text() + "edited = True\n")
    output = process.communicate()[0]
    assert "the code of shard changed after this run was planned: start it again" in output
    assert process.returncode
    assert len(list(copy.file("a", "shards").iterdir())) == 2


def test_only_the_meaning_of_code_is_fingerprinted(tmp_path):
    def digest(text):
        (tmp_path / "script.py").write_text(text)
        return code.code_of(tmp_path / "script.py")[0]

    plain = digest("def f(x):\n    return g(x, 0, f'a{x:.1f}')\n")
    assert plain == digest('"A."\ndef f(x):\n  "B."\n  return g(\n x, 0,  # c\n f"a{x:.1f}",\n)\n')
    for call in "x, 0.0, f'a{x:.1f}'", "x, False, f'a{x:.1f}'", "x, 0, f'a{x:.2f}'", "x, 0, ''":
        assert plain != digest(f"def f(x):\n    return g({call})\n")


@pytest.mark.parametrize("suffix", [".png", ".pdf", ".html", ".txt"])
def test_a_seal_survives_no_change_to_its_file(suffix):
    content = b"head startxref \0\0\0\0IEND tail\n"
    sealed = seal.added(content, suffix, "ab" * 16)
    assert seal.removed(sealed, suffix) == (content, "ab" * 16)
    for place in range(len(sealed)):
        flipped = sealed[:place] + bytes([sealed[place] ^ 1]) + sealed[place + 1 :]
        for damaged in flipped, sealed[:place]:
            assert seal.removed(damaged, suffix)[1] != "ab" * 16
