"""Programs that were written against an earlier release."""

import ast
import importlib
import pickle
import subprocess
import sys

import numpy as np
import pytest
from project import ROOT
from stepping import ensemble_of

import hookechain as hc
from hookechain.jobs.locations import PACKAGE
from hookechain.model.problem import Problem
from hookechain.released.paths import MOVED


@pytest.mark.parametrize("path", MOVED)
def test_each_line_of_the_table_leads_to_its_home(path):
    module, _, name = path.partition(":")
    old = importlib.import_module(f"hookechain.{module}")
    for home in MOVED[path]:
        module, _, new_name = home.partition(":")
        new = importlib.import_module(f"hookechain.{module}")
        if name:
            assert getattr(old, name) is getattr(new, new_name)
        else:
            own = [k for k, v in vars(new).items() if getattr(v, "__module__", "") == new.__name__]
            assert all(hasattr(old, key) for key in own if not key.startswith("_"))


OLD_PROGRAM = """
import hookechain.solutions.route
from hookechain import grid, paper
from hookechain.analysis import claims, evidence
from hookechain.analysis.claims.shared import EQUAL
from hookechain.averages import *
from hookechain.solutions import continuum, exact

problem = paper.EXPERIMENTS["rectangle"]
points = grid.Points.product([100.0], [0])
assert hookechain.solutions.route.Route and claims.CLAIMS and evidence.ripple and Visit and visits
print(*(f"{m.solve(problem, points)['temperature'][0]:.9f}" for m in (exact, continuum)))
"""


def test_an_old_program_runs():
    output = subprocess.check_output([sys.executable, "-c", OLD_PROGRAM], text=True)
    assert output.split() == ["0.106629845", "0.189515921"]


def test_an_old_pickle_opens_and_a_wrong_name_is_an_error():
    assert pickle.loads(b"chookechain.grid\nSources\n.").__name__ == "HeatedParticles"
    with pytest.raises(ImportError):
        from hookechain.grid import nothing  # noqa: F401


def test_old_members_and_wrappers():
    from hookechain.analysis.sameness import same_physics
    from hookechain.md.sampling import recorded_points

    chain = hc.Chain(particles=400, foundation=1, ends="fixed")
    problem = Problem(chain=chain, profile=hc.Step(width=9), snapshots=8, observables="flux")
    assert (problem.records_per_point, problem.records) == (5, 2000)
    assert (problem.extent, problem.extent_by(0), problem.reach(8)) == (46, 22, range(25))
    assert (problem.by_modes, problem.stiff, problem.dense) == (True, False, False)
    assert (problem.warnings(), problem.far_end_warning()) == ([], None)
    assert (problem.obstacle("exact"), problem.particles_needed(8)) == (None, 25)
    other = problem.model_copy(update={"chain": chain.model_copy(update={"beta": 1})})
    assert (same_physics(problem, problem), same_physics(problem, other)) == (True, False)
    counts = [len(np.unique(recorded_points(ensemble_of(p)).time)) for p in (problem, other)]
    assert counts[0] == 1 < counts[1]


def exists(module):
    path = PACKAGE.joinpath(*module.split("."))
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


def test_nothing_of_ours_imports_an_old_path():
    """A fingerprint would not follow it. mypy holds this too, but does not read the workflow."""
    gone = {path.replace(":", ".") for path in MOVED if ":" in path or not exists(path)}
    files = *ROOT.glob("s*/**/*.py"), *ROOT.glob("workflow/*/*.smk")
    for file in files:
        for line in file.read_text().splitlines():
            if line.strip().startswith("from hookechain") and "(" not in line:
                (node,) = ast.parse(line.strip()).body
                paths = {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
                assert not {path.removeprefix("hookechain.") for path in paths} & gone, file
