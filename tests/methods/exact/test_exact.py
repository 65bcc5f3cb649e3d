import subprocess
import sys

import numpy as np
import pytest
from cases import REFERENCE, as_function, mean_quantities, profiles, small_problems
from hypothesis import given, settings
from hypothesis import strategies as st

import hookechain as hc
from hookechain.methods.exact import exact
from hookechain.methods.exact.modes import ModeSum
from hookechain.methods.exact.smoothed_map import smoothed_map
from hookechain.model import grid, heating
from hookechain.model.problem import Problem
from hookechain.paper import formulas
from hookechain.paper import settings as paper

FREE = hc.Chain(particles=500)
# By quadrature of Eqs. 11 and 17, and closed forms of the continuum integrals.


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_values(row):
    name, time, site, *expected = row
    case = FREE, paper.EXPERIMENTS[name].profile, time
    discrete, smooth, corrected = (
        f(*case).loc[site] for f in (hc.exact, hc.continuum, hc.corrected)
    )
    found = discrete.temperature, discrete.slow, smooth.temperature, corrected.temperature
    assert found == pytest.approx(expected, abs=1e-11)


@given(profiles, st.floats(0, 60))
def test_eqs_11_and_17_by_quadrature(profile, time):
    sites, heated = np.arange(0, 150, 7), np.arange(60)
    initial = np.array([as_function(profile)[0](j) for j in heated])
    g, h = (
        formulas.free_end_integral(sites, heated, time, f) ** 2 @ initial for f in (np.cos, np.sin)
    )
    found = hc.exact(hc.Chain(particles=150), profile, time).loc[sites]
    assert found.temperature.to_numpy() == pytest.approx(g, abs=1e-11)
    assert found.slow.to_numpy() == pytest.approx((g + h) / 2, abs=1e-11)
    assert found.fast.to_numpy() == pytest.approx((g - h) / 2, abs=1e-11)


@given(profiles, st.floats(0, 60))
def test_eq_12_on_a_long_ring(profile, time):
    ring, heated = hc.Chain(particles=301, ends="periodic"), np.arange(-60, 60)
    initial = np.array([as_function(profile)[0](j) for j in heated])
    found = hc.exact(ring, profile, time)
    expected = formulas.infinite_chain(found.site.to_numpy(), heated, initial, time)
    assert found.temperature.to_numpy() == pytest.approx(expected, abs=1e-12)


@given(small_problems())
@settings(max_examples=150)
def test_any_finite_chain_by_its_covariance(problem):
    problem = problem.model_copy(update={"observables": ["energy", "flux"]})
    found = exact.solve(problem, grid.wanted_points(problem))
    initial = heating.initial_temperature(problem)
    expected = np.hstack([mean_quantities(problem, initial, time) for time in problem.snapshots])
    assert np.array([found[name] for name in problem.quantities]) == pytest.approx(
        expected, abs=1e-11
    )


@pytest.mark.parametrize("ends", ["free", "periodic"])
def test_the_slow_term_conserves_energy_after_many_reflections(ends):
    problem = Problem(
        chain=hc.Chain(particles=12, ends=ends), profile=hc.Step(width=3), snapshots=90
    )
    points = grid.wanted_points(problem)
    found, modes = exact.solve(problem, points, (90,)), ModeSum(problem)
    assert found["slow"].sum() == pytest.approx(3 / 2, abs=1e-12)
    expected = (modes.cosine(90, points.site) + modes.sine(90, points.site)) / 2
    assert found["slow"] == pytest.approx(expected, abs=1e-12)


def test_only_the_bond_mirror_is_a_free_end():
    ring, free = paper.EXPERIMENTS["mirrored_velocities"], hc.exact(FREE, paper.RECTANGLE, 100)
    bond, site = (
        hc.exact(ring.chain, ring.profile, 100, velocities=hc.Velocities(mirror=m)).set_index(
            "site"
        )
        for m in ("bond", "site")
    )
    assert bond.temperature.loc[0:].to_numpy() == pytest.approx(free.temperature[:250], abs=1e-13)
    # At the mirror each pair of kicks adds in phase.
    pairs = 4 * formulas.infinite_chain(np.array([0]), np.arange(25, 75), np.ones(50), 100)[0]
    assert site.temperature[0] == pytest.approx(pairs, abs=1e-13)


def test_a_history_has_each_time_once_and_as_written():
    history = hc.History(sites=[7, 0], until=0.35, every=0.1)
    found = hc.exact(hc.Chain(particles=12), hc.Step(width=2), 0.2, history=history)
    assert not found.duplicated(["time", "site"]).any()
    assert found[found.site == 7].time.tolist() == [0, 0.1, 0.2, 0.3]
    assert found.slow.notna().tolist() == (found.time == 0.2).tolist()
    alone = hc.exact(hc.Chain(particles=12), hc.Step(width=2), 0.3).temperature[[0, 7]]
    assert found[found.time == 0.3].temperature.tolist() == pytest.approx(alone.tolist(), abs=1e-15)


def test_long_times_against_bessel_functions():
    found = hc.exact(hc.Chain(particles=31_000), hc.Rectangle(start=5000, width=20), 25_000)
    sites = np.array([0, 1, 4095, 4096, 19_990, 30_010])
    expected = (formulas.free_end_bessel(sites, np.arange(5000, 5020), 25_000) ** 2).sum(axis=1)
    assert found.temperature[sites].to_numpy() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("ends", "words"), [("free", "far end"), ("periodic", "round the ring")])
def test_the_warning_names_a_size_that_behaves_as_infinite(ends, words):
    def field(particles):
        return hc.exact(hc.Chain(particles=particles, ends=ends), hc.Step(width=5), 40).set_index(
            "site"
        )

    with pytest.warns(UserWarning, match=words) as caught:
        field(30)
    enough = field(int(str(caught[0].message).split("With ")[1].split()[0])).temperature
    assert enough.to_numpy() == pytest.approx(field(400).temperature[enough.index], abs=1e-9)


@pytest.mark.parametrize("until", [60, 300])
@pytest.mark.physics
def test_the_map_has_no_false_stripes(until):
    """Inside a wide step the temperature is ½ + ½·J₀(4t), which rings between the map's rows."""
    problem = Problem(chain=hc.Chain(particles=1500), profile=hc.Step(width=1000), snapshots=until)
    points, smoothed = grid.map_points(problem), smoothed_map(problem)["temperature"]
    inside = (points.site > 400) & (points.site < 600) & (points.time > 20)
    instants = exact.solve(problem, points)["temperature"]
    assert np.abs(instants[inside] - 0.5).max() > 0.03
    assert np.abs(smoothed[inside] - 0.5).max() < 0.001


def test_the_papers_chain_is_solved_without_loading_scipys_parts():
    program = """
import sys, hookechain as hc
hc.exact(hc.Chain(particles=50), hc.Rectangle(start=5, width=10), 10)
sys.exit(any(f"scipy.{name}" in sys.modules for name in ("linalg", "special", "sparse", "fft")))
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
