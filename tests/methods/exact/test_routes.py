"""Every route to the discrete solution, against a dense exponential of Newton's equations."""

import numpy as np
import pytest
from cases import covariance_terms, materials, mean_quantities, quantities, walls
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import hookechain as hc
from hookechain.methods.exact import evolution, exact, routes
from hookechain.methods.exact.exact import EXACT
from hookechain.methods.exact.modes import ModeSum
from hookechain.model import heating
from hookechain.model.local_state import NEIGHBOURHOOD, VARIABLES, LocalChain, LocalState
from hookechain.model.problem import Problem

BOTH = {"observables": ["flux", "energy"]}
DIATOMIC = [{"particles": 1}, {"particles": 1, "mass": 3}]
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")


@st.composite
def long_problems(draw):
    """Repeated cells, a defect or disorder, on chains that the waves may or may not fill."""
    particle = st.builds(hc.Segment, particles=st.just(1), stiffness=materials, mass=materials)
    layout = draw(st.sampled_from(["cell", "cell", "defect", "disorder"]))
    if layout == "cell":
        segments, repeat = (
            draw(st.lists(particle, min_size=1, max_size=3)),
            draw(st.integers(4, 40)),
        )
    elif layout == "defect":
        before, after = (hc.Segment(particles=draw(st.integers(1, 50))) for _ in range(2))
        segments, repeat = [before, draw(particle), after], None
    else:
        segments, repeat = draw(st.lists(particle, min_size=10, max_size=30)), None
    ends = draw(st.just("periodic") | st.fixed_dictionaries({"left": walls, "right": walls}))
    chain = hc.Chain(segments=segments, repeat=repeat, ends=ends)
    first = draw(st.sampled_from(chain.sites))
    last = draw(st.integers(first, chain.sites[-1]))
    mirror = draw(st.sampled_from(["none", "bond", "site"])) if chain.ring else "none"
    return Problem(
        chain=chain,
        profile=hc.Table(rows=[(first - 0.25, 0.3), (last + 0.25, 2)]),
        velocities=hc.Velocities(mirror=mirror),
        snapshots=draw(st.sets(st.floats(0, 3) | st.floats(0, 150), min_size=1, max_size=2)),
        **BOTH,
    )


def quantities_by(route, problem, time):
    sites = np.array(problem.chain.sites)
    local = LocalChain.at(problem.chain, sites)
    states = [LocalState(local, parts) for parts in route.states(NEIGHBOURHOOD, time, sites)]
    formulas = [VARIABLES[name].of for name in BOTH["observables"]]
    read = [sum(formula(state).sum(axis=0) for state in states) for formula in formulas]
    return np.array([route.cosine(time, sites), *read])


@given(long_problems())
@settings(max_examples=60)
def test_every_route_meets_the_dense_exponential(problem):
    chain, sites = problem.chain, np.array(problem.chain.sites)
    names = ["heated", "observed", "dense"] + ["cells"] * (chain.size >= 4 * chain.cell)
    set_up = {name: exact.route_named(name, problem, sites) for name in names}
    for time in reversed(problem.snapshots):
        expected = mean_quantities(problem, heating.initial_temperature(problem), time)
        for name, route in set_up.items():
            assert np.abs(quantities_by(route, problem, time) - expected).max() < 1e-11, name
            if name != "observed" and not chain.damping_rate:
                sine = ModeSum(problem).sine(time, sites)
                assert np.abs(route.sine(time, sites) - sine).max() < 1e-11, name


def test_a_state_too_large_to_keep_its_terms_gives_the_same(monkeypatch):
    chain = hc.Chain(particles=150, ends={"spring": 0.5, "damping": 2})
    problem = Problem(chain=chain, profile=hc.Step(width=20), snapshots=[0.3, 41, 90], **BOTH)
    monkeypatch.setattr(evolution, "_MOST_KEPT", 0)
    route = exact.route_named("heated", problem, np.arange(150))
    for time in problem.snapshots:
        expected = mean_quantities(problem, heating.initial_temperature(problem), time)
        assert np.abs(quantities_by(route, problem, time) - expected).max() < 1e-12


@pytest.mark.parametrize("chain", [{"particles": 9000}, {"segments": DIATOMIC, "repeat": 4500}])
@pytest.mark.physics
def test_a_long_chain_keeps_its_digits_and_its_energy(chain):
    """The history takes another route than the snapshot, and a fixed end takes no energy."""
    chain, profile = hc.Chain(**chain, ends="fixed"), hc.Rectangle(start=400, width=300)
    snapshot = hc.exact(chain, profile, 1500, **BOTH)
    assert snapshot.energy.sum() == pytest.approx(150, abs=1e-9)
    history = hc.History(sites=[0, 1, 1400], until=1500, every=1500)
    end = hc.exact(chain, profile, history=history, **BOTH)[3:]
    for name in "temperature", "flux", "energy":
        assert end[name].to_numpy() == pytest.approx(snapshot[name][[0, 1, 1400]], abs=1e-12)


@pytest.mark.parametrize(
    ("chain", "work", "name"),
    [
        ({"particles": 2500}, (1, 2500, 1), "images"),
        ({"particles": 2500, "ends": "absorbing"}, (1, 2500, 0), "cells"),
        ({"segments": DIATOMIC, "repeat": 1250}, (1, 2500, 1), "cells"),
        ({"segments": DIATOMIC, "repeat": 1250}, (3000, 5, 0), "observed"),
        (
            {"segments": [{"particles": 1250}, {"particles": 1250, "mass": 2}]},
            (1, 2500, 1),
            "modes",
        ),
        ({"particles": 300, "ends": {"damping": 1e5}}, (1, 300, 0), "dense"),
    ],
)
def test_the_choice_of_route(chain, work, name):
    problem = Problem(chain=chain, profile=hc.Step(width=250), snapshots=500)
    assert routes.quickest(problem, routes.Workload(*work))[0] == name


def test_only_a_long_irregular_chain_with_much_heat_is_beyond_reach():
    def obstacle(chain, width):
        return EXACT.obstacle(Problem(chain=chain, profile=hc.Step(width=width), snapshots=1e4))

    junction = {"segments": [{"particles": 10**4}, {"particles": 10**4, "mass": 2}]}
    assert obstacle({"segments": DIATOMIC, "repeat": 10**5, "ends": "absorbing"}, 10**5) is None
    assert obstacle(junction, 1000) is None
    assert "limited to 64,000,000" in obstacle(junction, 10**4)


def long_double_exponential(matrix, time):
    """Taylor's series over a short step, raised to a power."""
    steps = 2 ** int(np.ceil(np.log2(time)))
    step = csr_array(matrix.astype(np.longdouble) * time / steps)
    total = term = np.eye(len(matrix), dtype=np.longdouble)
    for order in range(1, 30):
        term = step @ term / order
        total = total + term
    return np.linalg.matrix_power(total, steps)


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="long double is a double here")
@pytest.mark.physics
def test_a_dashpot_costs_no_digits_over_many_steps():
    chain = hc.Chain(particles=120, ends={"left": {"spring": 0.5, "damping": 0.5}})
    problem = Problem(chain=chain, profile=hc.Step(width=100), snapshots=5000, **BOTH)
    # At so late a time, SciPy's exponential is itself off by about 1e-12.
    kicked = long_double_exponential(covariance_terms(problem)[0], 5000)[:, 120:].T
    each = [quantities(chain, *state.reshape(2, -1)) for state in kicked]
    expected = np.tensordot(heating.initial_temperature(problem), each, axes=1)
    route = exact.route_named("cells", problem, np.arange(120))
    assert np.abs(quantities_by(route, problem, 5000) - expected).max() < 1e-12
