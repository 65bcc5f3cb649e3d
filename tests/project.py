"""A copy of the repository to run Snakemake in. Its path, and Python's, have spaces."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import yaml

from hookechain.config.config_files import load_config
from hookechain.config.plan import Plan
from hookechain.store import parquet

ROOT = Path(__file__).resolve().parents[1]
TINY = {
    "chain": {"particles": 40},
    "profile": {"shape": "step", "width": 6},
    "snapshots": [2, 8],
    "history": {"sites": [0, 3], "until": 8, "every": 0.5},
}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def _heed_hangups():
    """Tests that run under nohup would pass on its deafness to SIGHUP."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


class Project:
    def __init__(self, path):
        self.path = path
        self.python = path.parent / "an env" / Path(sys.executable).relative_to(sys.prefix)
        if not self.python.exists():
            (path.parent / "an env").symlink_to(sys.prefix)
        self.env = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "PYTHONPATH")}

    @classmethod
    def create(cls, parent):
        path = parent / "my project"
        for name in "src", "scripts", "workflow", "profiles", "envs", "examples":
            shutil.copytree(ROOT / name, path / name)
        for name in "Snakefile", "config.yaml":
            shutil.copy(ROOT / name, path)
        return cls(path)

    def copy(self, parent):
        return Project(Path(shutil.copytree(self.path, parent / "a copy")))

    def configure(self, **config):
        (self.path / "config.yaml").write_text(yaml.safe_dump(config))

    def start(self, *arguments, module="snakemake"):
        return subprocess.Popen(
            [self.python, "-m", module, *arguments],
            cwd=self.path,
            env=self.env | ({"PYTHONPATH": "src"} if module == "hookechain" else {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=_heed_hangups,
        )

    def run(self, *arguments, fails=False, module="snakemake"):
        process = self.start(*arguments, module=module)
        output, _ = process.communicate(timeout=600)
        assert (process.returncode != 0) == fails, output[-6000:]
        return output

    def planned(self, *arguments):
        """How many jobs a run would start, by (rule, experiment)."""
        return jobs_in(self.run("--dry-run", "--cores", "1", *arguments))

    def file(self, experiment, name):
        return self.path / "results" / "experiments" / experiment / name

    def results(self):
        """The bytes of each table and figure."""
        files = (f for f in self.path.glob("results/**/*") if f.suffix in (".parquet", ".png"))
        files = (file for file in files if file.parent.name != "kept")
        return {str(file.relative_to(self.path)): file.read_bytes() for file in files}

    def table(self, experiment, name):
        return parquet.read_frame(self.file(experiment, f"{name}.parquet"))


def jobs_in(output):
    jobs = Counter()
    for rule, body in re.findall(r"^(?:local)?rule (\w+):\n((?:    .*\n)+)", output, re.MULTILINE):
        name = re.search(r"wildcards: name=([^,\s]+)", body)
        if rule != "all":
            jobs[rule, name[1] if name else ""] += 1
    return jobs


def plan(text="{}", configfiles=()):
    config = load_config(ROOT / "config.yaml", yaml.safe_load(text), configfiles)
    return Plan(config)
