"""Another workflow imports this one as a module."""

import shutil
import sys

import pytest
from project import ROOT, TINY, Project, jobs_in

from hookechain.store import parquet

pytestmark = pytest.mark.pipeline
CONFIG = {"only": "a", "realizations": 8, "shard_size": 4, "experiments": {"a": TINY}}
EXACT = "results/experiments/a/exact.parquet"


def module(name, config=CONFIG):
    return f"""
module {name}:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: {config!r}
    prefix: "{name}"

use rule * from {name} as {name}_*
"""


@pytest.fixture
def importer(tmp_path):
    project = Project(tmp_path / "importer")
    project.path.mkdir()
    project.configure(samples=["not ours"])
    project.python = sys.executable  # Snakemake's own `shadow:` fails on a path with spaces
    return project


def write(project, *parts):
    (project.path / "Snakefile").write_text("\n".join(parts))


def exact_of(project, name="heat"):
    return parquet.read_frame(project.path / name / EXACT)


def step(width):
    return CONFIG | {"experiments": {"a": TINY | {"profile": {"shape": "step", "width": width}}}}


SIZE = f"""
rule size:
    input: "heat/{EXACT}"
    output: "size.txt"
    shell: "wc -c < {{input}} > {{output}}"
"""


@pytest.mark.not_in_ci
def test_the_importer_keeps_its_own_ways(importer, project):
    project.configure(**CONFIG)
    project.run(EXACT, "--cores", "1")
    write(importer, module("heat"), SIZE)
    importer.run("size.txt", "--cores", "1")
    assert (importer.path / "heat" / EXACT).read_bytes() == (project.path / EXACT).read_bytes()
    write(importer, module("heat"), SIZE.replace("wc -c", "wc -l"))
    assert importer.planned("size.txt") == {("size", ""): 1}


SHADOWED = """
use rule exact from {name} as {name}_exact with:
    shadow: "minimal"
"""


@pytest.mark.not_in_ci
def test_two_imports_have_a_plan_each_also_in_a_shadow_folder(importer):
    """Snakemake reads the Snakefile again for a shadowed job, as it does on a node."""
    (importer.path / "my.csv").write_text("0 3\n2 3\n")
    table = CONFIG | {
        "experiments": {"a": TINY | {"profile": {"shape": "table", "file": "my.csv"}}}
    }
    shadows = SHADOWED.format(name="heat"), SHADOWED.format(name="more")
    write(importer, module("heat"), module("more", table), *shadows)
    importer.run(f"heat/{EXACT}", f"more/{EXACT}", "--cores", "2")
    at_start = [exact_of(importer, name).temperature[0] for name in ("heat", "more")]
    assert at_start == pytest.approx([1, 3])


EXTRA_INPUT = """
use rule exact from heat as heat_exact with:
    input: "notes.dat"
"""


@pytest.mark.not_in_ci
def test_an_added_input_reruns_our_rule_which_keeps_its_check(importer):
    target, notes = f"heat/{EXACT}", importer.path / "notes.dat"
    write(importer, module("heat"), EXTRA_INPUT)
    notes.write_text("one")
    importer.run(target, "--cores", "1")
    assert importer.planned(target) == {}
    notes.write_text("two")
    assert jobs_in(importer.run(target, "--cores", "1")) == {("heat_exact", "a"): 1}

    shutil.rmtree(importer.path / ".snakemake")
    write(importer, module("heat", step(3)), EXTRA_INPUT)
    assert importer.planned(target) == {("heat_exact", "a"): 1}


MAKES_TABLE = """
rule table:
    input: "height.txt"
    output: "my.csv"
    shell: "h=$(cat {input}); printf '0 %s\\n5 %s\\n' $h $h > {output}"
"""


@pytest.mark.not_in_ci
def test_a_table_that_a_rule_makes_is_never_used_stale(importer):
    profile = {"shape": "table", "file": "my.csv"}
    config = CONFIG | {"experiments": {"a": TINY | {"profile": profile}}}
    write(importer, module("heat", config), MAKES_TABLE)
    run, height = (f"heat/{EXACT}", "--cores", "1"), importer.path / "height.txt"
    height.write_text("1")
    assert "ask for that file first" in importer.run(*run, fails=True)
    importer.run("my.csv", "--cores", "1")
    importer.run(*run)

    height.write_text("2")
    assert "my.csv was rebuilt" in importer.run(*run, fails=True)
    importer.run(*run)
    assert exact_of(importer).temperature[0] == pytest.approx(2)


CHECKPOINT = """
checkpoint choose:
    output: "choice.dat"
    shell: "echo exact > {output}"

def chosen(wildcards):
    with checkpoints.choose.get().output[0].open() as stream:
        return f"heat/results/experiments/a/{stream.read().strip()}.parquet"

rule copy:
    input: chosen
    output: "copy.parquet"
    shell: "cp {input} {output}"
"""


@pytest.mark.not_in_ci
def test_a_checkpoint_leads_to_our_rules(importer):
    for width in 6, 3:
        write(importer, module("heat", step(width)), CHECKPOINT)
        importer.run("copy.parquet", "--cores", "1")
        found = parquet.read_frame(importer.path / "copy.parquet")
        assert found.attrs["settings"]["problem"]["profile"]["width"] == width
        shutil.rmtree(importer.path / ".snakemake")
        (importer.path / "choice.dat").unlink()
        (importer.path / "copy.parquet").unlink()


OWN_DEFAULT = """
rule all:
    output: "mine.txt"
    shell: "touch {output}"
"""


@pytest.mark.parametrize("place", ["before", "after", "nowhere"])
def test_the_importers_first_rule_is_the_default_target(importer, place):
    ours = module("heat"), SHADOWED.format(name="heat")
    write(importer, OWN_DEFAULT * (place == "before"), *ours, OWN_DEFAULT * (place == "after"))
    output = importer.run("--dry-run")
    assert ("mine.txt" in output, "heat_all" in output) == (place != "nowhere", place == "nowhere")
