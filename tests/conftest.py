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
OWN_TARGETS = {"browser", "slurm", "studies", "wheel"}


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
    # One worker takes all the tests that share the full run, so that it is made once.
    for item in items:
        if "paper_run" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("paper"))
        # A test that starts Snakemake in a project of its own is too slow for `make test`.
        if "project" in item.fixturenames and not OWN_TARGETS & {
            m.name for m in item.iter_markers()
        }:
            item.add_marker(pytest.mark.pipeline)
