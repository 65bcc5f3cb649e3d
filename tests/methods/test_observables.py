"""Each observable's record gives the same in MD and in `exact`, or what its definition says."""

import numpy as np
import pytest

import hookechain as hc
from hookechain.methods.exact import exact
from hookechain.methods.exact.routes import ROUTES
from hookechain.model.observables import OBSERVABLES, named
from hookechain.model.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
OF_EXACT = [name for name in OBSERVABLES if exact.EXACT.gives(name, named(name))]


@pytest.mark.parametrize("side", ["left", "right"])
def test_md_and_exact_agree_on_every_observable_from_a_thermal_start(side):
    """The springs are not 1, and a wall holds one end, from which the particles are placed."""
    keys = {
        "chain": hc.Chain(
            particles=6, mass="1 + n/4", stiffness="4 - n/2", ends={side: {"spring": 2}}
        ),
        "profile": hc.Formula(formula="1 + x/2"),
        "start": "thermal",
        "motion": {"displacement": "sin(n)", "velocity": "cos(2*n)"},
        "snapshots": [0, 1.5],
        "observables": OF_EXACT,
    }
    md, truth = hc.molecular_dynamics(**keys, realizations=2000), hc.exact(**keys)
    for name in OF_EXACT:
        assert (abs(md[name] - truth[name]) <= 5 * md[f"{name}_stderr"] + 1e-9).all(), name
    # Each realization has the energy that its own displacements give, with the wall's spring.
    run = hc.trajectories(**keys | {"snapshots": 0, "observables": "energy"})
    u, v, n = run.displacement.to_numpy(), run.velocity.to_numpy(), np.arange(6)
    twice = (1 + n / 4) @ v**2 + (4 - n / 2)[:-1] @ np.diff(u) ** 2 + 2 * u[-(side == "right")] ** 2
    assert run.energy.sum() == pytest.approx(twice / 2)


def test_the_correlations_are_what_their_definitions_make_of_single_realizations():
    """A Toda ring, whose mean energy at T = 1 is a half and Euler's constant."""
    chain, count = hc.Chain(particles=8, bond="toda", ends="periodic"), 5
    keys = {"chain": chain, "profile": hc.Uniform(), "start": "thermal", "snapshots": [0, 2]}
    names = [name for name in OBSERVABLES if OBSERVABLES[name].statistic == "correlation"]
    md = hc.molecular_dynamics(**keys, observables=names, realizations=count).query("time == 2")
    run = hc.trajectories(**keys, observables=["energy", "flux"], realizations=count)
    values = {name: run[name].to_numpy().reshape(count, 2, 8) for name in run}
    values["energy"] = values["energy"] - (0.5 + np.euler_gamma)
    for name in "velocity", "energy", "flux":
        before, now = values[name].swapaxes(0, 1)
        expected = [(np.roll(now, -n, axis=1) * before).mean() for n in chain.sites]
        assert md[f"{name}_correlation"].tolist() == pytest.approx(expected, abs=1e-6), name
    v = values["velocity"]
    speed = (v + np.roll(v, -1, axis=2)) / 2
    totals = (values["flux"] / speed * (speed - v.mean(axis=2, keepdims=True))).sum(axis=2)
    assert md.total_flux_correlation.iloc[0] == pytest.approx(totals.prod(axis=1).mean() / 8)


@pytest.mark.parametrize("name", ROUTES)
def test_a_route_refuses_a_part_of_the_state_that_it_does_not_follow(name):
    chain = {"particles": 20, "ends": "free" if name == "images" else "fixed"}
    problem, sites = Problem(chain=chain, profile=hc.Step(width=3), snapshots=1), np.arange(20)
    with pytest.raises(NotImplementedError, match="does not follow the displacement"):
        next(exact.route_named(name, problem, sites).waves("displacement", 1.0, sites))
