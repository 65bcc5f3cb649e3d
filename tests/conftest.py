import os

import pytest
from hypothesis import HealthCheck, settings
from project import Project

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
OWN_TARGETS = {"browser", "laws", "slurm", "studies", "wheel"}
STEP_CHAINS = {"test_agreement", "test_ends", "test_every_key", "test_warnings"}


@pytest.fixture
def project(tmp_path):
    return Project.create(tmp_path)


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    """The default run, at the paper's full parameters. Tests must not change it."""
    project = Project.create(tmp_path_factory.mktemp("paper"))
    project.output = project.run("run", "--cores", "32", module="hookechain")
    return project


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # One worker takes all the tests that share the full run, so that it is made once. The other
        # takes those that step chains, so that each kind of kernel is compiled once.
        if "paper_run" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("paper"))
        elif item.path.stem in STEP_CHAINS or item.path.parent.name == "md":
            item.add_marker(pytest.mark.xdist_group("kernel"))
        # A test that starts Snakemake once more is too slow for `make test`.
        marks = {mark.name for mark in item.iter_markers()}
        if {"project", "copy"} & set(item.fixturenames) and not OWN_TARGETS & marks:
            item.add_marker(pytest.mark.pipeline)
