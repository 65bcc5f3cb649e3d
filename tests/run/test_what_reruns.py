"""The table "What reruns" of docs/results.md holds under any profile, and in a module."""

import base64
import json
import shutil
from collections import Counter

import pytest
import yaml
from project import TINY, Project

pytestmark = pytest.mark.pipeline
STEPPED = TINY | {"chain": {"particles": 40, "beta": 1}, "history": None, "keep_state": True}
CONFIG = {"only": "a", "realizations": 16, "shard_size": 8, "experiments": {"a": STEPPED}}
IMPORTER = """
configfile: "heat.yaml"

module heat:
    snakefile: "ours/Snakefile"
    config: config
    prefix: "heat"

use rule * from heat as heat_*
"""
AFTER_MD = {"merge": 1, "metrics": 1}


class Setup:
    """A project, in one of the ways in which it can be run."""

    def __init__(self, project, way):
        self.project = project
        self.is_module = way == "module"
        self.flags = ("--workflow-profile", "none") if way == "no profile" else ()
        if way == "own profile":
            (project.path / "profiles/default/config.yaml").write_text("printshellcmds: true\n")
        if self.is_module:
            shutil.move(project.path, project.path.with_name("ours"))
            project.path.mkdir()
            shutil.move(project.path.with_name("ours"), project.path)
            (project.path / "Snakefile").write_text(IMPORTER)
        self.results = "heat/results" if self.is_module else "results"
        self.target = f"{self.results}/experiments/a/metrics.parquet"
        self.configure()

    def configure(self, **changes):
        file = self.project.path / ("heat.yaml" if self.is_module else "config.yaml")
        file.write_text(yaml.safe_dump(CONFIG | changes))

    def run(self):
        return self.project.run(self.target, "--cores", "2", *self.flags)

    def planned(self, *flags):
        jobs = self.project.planned(self.target, *flags, *self.flags)
        return Counter({rule.removeprefix("heat_"): count for (rule, _), count in jobs.items()})

    def edit(self, file, text):
        with (self.project.path / ("ours" if self.is_module else "") / file).open("a") as stream:
            stream.write(text)


@pytest.mark.parametrize(
    "way",
    [
        "our profile",
        pytest.param("own profile", marks=pytest.mark.not_in_ci),
        pytest.param("no profile", marks=pytest.mark.not_in_ci),
        pytest.param("module", marks=pytest.mark.not_in_ci),
    ],
)
def test_only_the_fingerprint_decides(project, way, tmp_path):
    setup = Setup(project, way)
    setup.run()
    first = shutil.copytree(project.path / setup.results, tmp_path / "first")
    setup.project = project = Project(project.path.rename(project.path.with_name("moved")))
    setup.edit("scripts/shard.py", "# A comment.\n")
    assert setup.planned() == {}
    assert setup.planned("-R", f"{'heat_' * setup.is_module}merge") == AFTER_MD

    later = {"a": STEPPED | {"snapshots": [2, 8, 12]}}
    setup.configure(experiments=later, realizations=24)
    assert "a: MD goes on from the states kept at t = 8." in setup.run()
    assert setup.planned() == {}
    setup.configure(experiments=later, realizations=16)
    assert setup.planned() == AFTER_MD
    setup.configure(experiments=later, realizations=24, seed=2)
    assert setup.planned() == {"shard": 3} | AFTER_MD

    # Current results are copied in, over Snakemake's records of others and of an older command.
    setup.configure()
    shutil.rmtree(project.path / setup.results)
    shutil.copytree(first, project.path / setup.results)
    shard = f"{setup.results}/experiments/a/shards/00000.parquet".encode()
    name = base64.urlsafe_b64encode(shard).decode()
    record = project.path / ".snakemake/metadata" / name
    record.write_text(json.dumps(json.loads(record.read_text()) | {"code": "an older command"}))
    assert setup.planned() == {}

    setup.edit("scripts/shard.py", "edited = True\n")
    assert setup.planned() == {"shard": 2} | AFTER_MD
    setup.configure(keep_shards=True)
    assert setup.planned() == AFTER_MD
