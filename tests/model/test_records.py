"""A new shape or observable needs its own record, and nothing else."""

from typing import Literal

import numpy as np
import pytest
from project import TINY

import hookechain as hc
from hookechain.analysis.metrics import md_checks
from hookechain.model import heating
from hookechain.model.problem import Problem
from hookechain.model.profile import Piece, Profile, Smooth


class Ramp(Profile):
    shape: Literal["ramp"] = "ramp"

    def pieces(self):
        return [Piece(20, 60, 0, 1), Piece(60, 80, 1, 0)]


class Bump(Smooth):
    shape: Literal["bump"] = "bump"

    def heated(self):
        return range(21, 80)

    def at(self, x):
        return np.sin(np.pi * (x - 20) / 60) ** 2


@pytest.mark.parametrize(("shape", "at_40"), [(Ramp(), 0.5), (Bump(), 0.75)])
def test_a_new_shape_works_in_every_solution(shape, at_40):
    chain = hc.Chain(particles=200)
    initial = heating.initial_temperature(Problem(chain=chain, profile=shape, snapshots=1))
    assert initial[[10, 40, 90]] == pytest.approx([0, at_40, 0])
    truth = hc.exact(chain, shape, 15).temperature
    for solve in hc.continuum, hc.corrected:
        assert np.abs(solve(chain, shape, 15).temperature - truth).max() < 0.01


NEW_OBSERVABLE = """OBSERVABLES = {
    "force": Named("force"),"""


def test_a_new_observable_works_from_the_config_to_the_figure(project):
    file = project.path / "src/hookechain/model/observables.py"
    file.write_text(file.read_text().replace("OBSERVABLES = {", NEW_OBSERVABLE))
    entry = TINY | {"motion": {"displacement": "sin(n/4)"}, "chain": {"particles": 40, "mass": 2}}
    entry["observables"] = ["force", "displacement"]
    project.configure(realizations=400, time_step=0.05, experiments={"a": entry})
    project.run("results/experiments/a/overview.png", "--cores", "1")
    exact = project.table("a", "exact").query("time == 8")
    assert exact.force[:-1].to_numpy() == pytest.approx(np.diff(exact.displacement), abs=1e-10)
    assert md_checks(project.table("a", "metrics")).agrees["force"]


def test_what_a_value_remembers_stays_out_of_its_keys():
    chain = hc.Chain(particles=5, ends="fixed")
    assert chain.walls is chain.walls
    assert hc.Chain(**dict(chain)) == chain == hc.Chain(particles=5, ends="fixed")
    assert chain.model_copy(update={"stiffness": 2}).walls[0].spring == 2
