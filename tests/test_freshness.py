"""A result is current exactly when it holds the fingerprint that the config and code call for."""

import os
import random
import shutil
import signal
import time

import pytest
from project import TINY, Project, jobs_in, wait_for

from hookechain.jobs import fingerprint, seal

pytestmark = pytest.mark.xdist_group("freshness")
ONLY_A = {"only": "a", "realizations": 900, "shard_size": 300, "audit_realizations": 8}
VARIANTS = [
    ONLY_A | {"experiments": {"a": TINY}},
    ONLY_A | {"experiments": {"a": TINY}, "seed": 2},
    ONLY_A | {"experiments": {"a": TINY | {"profile": {"shape": "step", "width": 5}}}},
]
AFTER_SEED = {("shard", "a"): 3} | {(r, "a"): 1 for r in ("audit", "merge", "metrics", "overview")}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A run from nothing of each variant."""
    projects = [Project.create(tmp_path_factory.mktemp("fresh")) for _ in VARIANTS]
    for project, config in zip(projects, VARIANTS, strict=True):
        project.configure(**config)
        project.run("--cores", "1")
    return projects


@pytest.fixture
def copy(fresh, tmp_path):
    return fresh[0].copy(tmp_path)


def fetch(source, project):
    shutil.copytree(source.path / "results", project.path / "results", dirs_exist_ok=True)


def test_fetched_results_count_for_their_own_config_alone(fresh, copy):
    fetch(fresh[1], copy)
    assert copy.planned() == AFTER_SEED
    assert copy.planned("--config", "seed=2") == {}


def test_touch_makes_nothing_current(copy):
    assert "Overview" not in copy.run("--touch", "--config", "seed=2")
    assert copy.planned("--config", "seed=2") == AFTER_SEED
    assert copy.planned() == {}


def test_dates_records_and_comments_decide_nothing(copy):
    shutil.rmtree(copy.path / ".snakemake")
    for age, name in enumerate(("response.parquet", "shards/00001.parquet", "metrics.parquet")):
        os.utime(copy.file("a", name), (time.time() - age, time.time() - age))
    os.utime(copy.file("a", "overview.png"), (0, 0))
    for source in copy.path.glob("s*/**/*.py"):
        text = source.read_text().replace('"""', '"""More words. ', 1)
        source.write_text(f"# A comment.\n\n{text}")
    assert "Nothing to be done" in copy.run("--cores", "1")


def test_force_reruns_a_current_job_and_what_follows(copy):
    assert copy.planned("-R", "merge") == {(r, "a"): 1 for r in ("merge", "metrics", "overview")}
    assert copy.planned("--force", "results/experiments/a/exact.parquet") == {("exact", "a"): 1}


def test_a_bulky_file_is_made_again_only_for_a_job_that_needs_it(copy):
    for name in "response.parquet", "shards/00000.parquet":
        copy.file("a", name).unlink()
    assert copy.planned() == {}
    copy.file("a", "md.parquet").unlink()
    assert copy.planned() == {(rule, "a"): 1 for rule in ("response", "shard", "merge")}


def test_a_wrong_file_is_replaced_and_nothing_else(fresh, copy):
    shutil.copy(copy.file("a", "shards/00000.parquet"), copy.file("a", "shards/00001.parquet"))
    os.truncate(copy.file("a", "shards/00002.parquet"), 900)
    os.truncate(copy.file("a", "overview.png"), 9000)
    assert jobs_in(copy.run("--cores", "1")) == {("shard", "a"): 2, ("overview", "a"): 1}
    assert copy.results() == fresh[0].results()


@pytest.mark.studies
def test_edits_copies_touches_deletions_and_kills_end_as_a_fresh_run(fresh, copy):
    rng, expected = random.Random(1), [project.results() for project in fresh]
    names = sorted(expected[0])

    def some_files():
        return [copy.path / name for name in rng.sample(names, 4) if (copy.path / name).exists()]

    def copy_some():
        source = rng.choice(fresh)
        for file in some_files():
            shutil.copy2(source.path / file.relative_to(copy.path), file)

    def kill():
        copy.configure(**rng.choice(VARIANTS))
        process, finished = copy.start("--cores", "1"), rng.randrange(1, 4)
        for line in process.stdout:
            finished -= line.startswith("Finished")
            if not finished:
                os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        shutil.rmtree(copy.path / ".snakemake/locks")

    mishaps = [
        copy_some,
        kill,
        lambda: fetch(rng.choice(fresh), copy),
        lambda: [os.utime(file, (rng.uniform(0, 1e9),) * 2) for file in some_files()],
        lambda: [file.touch() for file in some_files()],
        lambda: [file.unlink() for file in some_files()],
        lambda: shutil.rmtree(copy.path / ".snakemake"),
    ]
    for _ in range(4):
        for mishap in rng.sample(mishaps, 5):
            mishap()
        variant = rng.randrange(len(VARIANTS))
        copy.configure(**VARIANTS[variant])
        wanted, before = expected[variant], copy.results()
        current = [copy.path / name for name in before if before[name] == wanted.get(name)]
        dates = [file.stat().st_mtime_ns for file in current]
        copy.run("--cores", "1")
        found = copy.results()
        assert found.items() <= wanted.items()
        assert all("shards" in name or "response" in name for name in wanted.keys() - found.keys())
        assert [file.stat().st_mtime_ns for file in current] == dates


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
        return fingerprint.code_of(tmp_path / "script.py")[0]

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
