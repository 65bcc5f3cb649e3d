import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings
from project import TINY, Project

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["OPENBLAS_NUM_THREADS"] = "1"
gc.set_threshold(50_000)  # as in a job: compiling a kernel makes many objects and little garbage
# Tests that run in the background would ignore Ctrl-C, and so would the runs that they start.
signal.signal(signal.SIGINT, signal.default_int_handler)
OWN_TARGETS = {"browser", "physics", "slurm", "studies", "wheel"}
OWN_KERNELS = {"test_drives", "test_formula_observables"}
STEP_CHAINS = {
    "test_agreement",
    "test_answers",
    "test_claim_controls",
    "test_compare_and_plot",
    "test_ends",
    "test_every_key",
    "test_notebook",
    "test_observables",
    "test_warnings",
}


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path)


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """The default run, at the paper's full parameters. Tests must not change it."""
    project = Project.create(tmp_path_factory.mktemp("paper"))
    project.output = project.run("run", "--cores", "32", module="hookechain")
    return project


@pytest.fixture(scope="session")
def own_run(tmp_path_factory):
    """A run of several kinds of experiment, none of them the paper's."""
    project = Project.create(tmp_path_factory.mktemp("own"))
    file = "<img src=x onerror=f()> {{ 7*7 }}.csv"
    (project.path / file).write_text("0 1\n5 2\n")
    bath = {"spring": 1, "damping": 1}
    ends = {"left": bath | {"temperature": 2}, "right": bath | {"temperature": 1}}
    experiments = {
        "plain": TINY | {"realizations": 4000},
        "scan": {
            "chain": {"particles": 20},
            "profile": {"shape": "step", "width": 6, "temperature": 0.1},
            "snapshots": [30],
            "realizations": 64,
            "sweep": {"chain.bond": ["toda", "rotor"]},
        },
        "table": TINY | {"profile": {"shape": "table", "file": file}, "methods": ["exact"]},
        "baths": {
            "chain": {"particles": 20, "ends": ends},
            "snapshots": ["inf"],
            "observables": ["mean_flux"],
        },
    }
    experiments["early"] = experiments["baths"] | {"snapshots": 15, "methods": "exact"}
    project.configure(experiments=experiments)
    project.output = project.run("run", "--cores", "2", module="hookechain")
    return project


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # One worker takes all the tests that share the full run, so that it is made once. The other
        # takes those that step chains, so that each kind of kernel is compiled once.
        if "paper_run" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("paper"))
        elif "own_run" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("own"))
        elif item.path.stem in OWN_KERNELS:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        elif item.path.stem in STEP_CHAINS or item.path.parent.name in ("md", "jobs"):
            item.add_marker(pytest.mark.xdist_group("kernel"))
        # A test that starts Snakemake once more is too slow for `make test`.
        marks = {mark.name for mark in item.iter_markers()}
        if {"project", "copy"} & set(item.fixturenames) and not OWN_TARGETS & marks:
            item.add_marker(pytest.mark.pipeline)
