import numpy as np
import pytest
from cases import as_function, profiles
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import j0, jv

import hookechain as hc
from hookechain import paper
from hookechain.solutions import formulas

FREE, RING = hc.Chain(particles=500), hc.Chain(particles=500, ends="periodic")
# Whole times put the fronts right on particles.
times = st.integers(0, 60).map(float) | st.floats(0.01, 60)


def temperature(*case, method=hc.continuum):
    return method(*case).set_index("site").temperature


@given(profiles, times)
@settings(max_examples=60)
def test_eq_16_by_quadrature(profile, time):
    sites = [0, 1, 5, 13, 20, 26, 39, 70]
    expected = [formulas.continuum_integral(*as_function(profile), x, time) for x in sites]
    assert temperature(FREE, profile, time)[sites].to_numpy() == pytest.approx(expected, abs=1e-11)


@given(profiles, times)
def test_eq_40_by_quadrature(profile, time):
    (function, corners), found = as_function(profile), temperature(RING, profile, time)
    for x in -30, -1, 0, 4, 13, 50:
        breaks = [np.arccos((y - x) / time) for y in corners if abs(y - x) < time]
        slow = quad(
            lambda a, x=x: function(x + time * np.cos(a)), 0, np.pi, points=breaks, epsabs=1e-13
        )[0]
        expected = slow / (2 * np.pi) + function(x) * j0(4 * time) / 2
        assert found[x] == pytest.approx(expected, abs=1e-11)


def test_eqs_35_and_37():
    history = hc.History(sites=[0], until=300, every=0.5)
    rectangle, step = (
        hc.continuum(FREE, p, history=history) for p in (paper.RECTANGLE, paper.STEP)
    )
    t = step.time.to_numpy()
    assert rectangle.temperature.to_numpy() == pytest.approx(
        formulas.rectangle_at_end(t, 25, 50), abs=1e-14
    )
    assert step.temperature.to_numpy() == pytest.approx(formulas.step_at_end(t, 50), abs=1e-14)


@pytest.mark.parametrize("method", [hc.exact, hc.continuum, hc.corrected])
@pytest.mark.parametrize(
    ("profile", "hot"),
    [(paper.RECTANGLE, range(25, 75)), (paper.STEP, range(50)), (hc.Point(site=0), [0])],
)
def test_the_start_is_the_profile(method, profile, hot):
    expected = np.isin(np.arange(500), hot).astype(float)
    assert temperature(FREE, profile, 0, method=method).to_numpy() == pytest.approx(
        expected, abs=1e-15
    )


def test_the_double_rectangle_is_eq_38():
    start = temperature(RING, hc.Rectangle(start=25, width=50, mirrored=True), 0)
    assert start.index[start > 0].tolist() == [*range(-75, -25), *range(25, 75)]


def test_a_point_is_eq_32_and_finite_on_its_fronts():
    found = hc.continuum(FREE, hc.Point(site=10, temperature=3), 18).temperature
    assert found[4] == pytest.approx(
        3 / (2 * np.pi) * ((18**2 - 6**2) ** -0.5 + (18**2 - 14**2) ** -0.5)
    )
    assert found[28] == pytest.approx(
        3 * quad(lambda x: formulas.point_pulse(x, 18, 10), 27.5, 28)[0]
    )
    assert found[29] == 0
    assert found[10] == pytest.approx(3 / (2 * np.pi * 18))


def test_a_nearly_vertical_edge_loses_no_digits():
    steep = hc.Table(rows=[(25 - 1e-11, 0), (25, 1), (75 - 1e-11, 1), (75, 0)])
    expected = temperature(FREE, paper.RECTANGLE, 100.5)
    assert temperature(FREE, steep, 100.5).to_numpy() == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("method", [hc.continuum, hc.corrected])
def test_long_tables_take_a_faster_route_to_the_same_numbers(method, monkeypatch):
    rng = np.random.default_rng(1)
    positions = np.sort(rng.choice(np.arange(200), 120, replace=False))
    profile = hc.Table(rows=np.c_[positions, rng.random(120) * (rng.random(120) < 0.7)])
    history = hc.History(sites=[0, 1, 40], until=30, every=7.5)
    fast = method(FREE, profile, [0, 3.3, 90], history=history).temperature
    for module in "continuum", "corrected":
        monkeypatch.setattr(f"hookechain.solutions.{module}.runs_if_fewer", lambda *_: [])
    plain = method(FREE, profile, [0, 3.3, 90], history=history).temperature
    assert 0 < (fast - plain).abs().max() < 1e-12


def test_a_table_may_start_before_the_chain():
    longer = hc.Table(rows=[(-5, 0), (-0.5, 0), (0.5, 2), (9, 2)])
    cut = hc.Table(rows=[(0, 1), (0.5, 2), (9, 2)])
    assert temperature(FREE, longer, 7).to_numpy() == pytest.approx(temperature(FREE, cut, 7))


@pytest.mark.parametrize("method", [hc.exact, hc.continuum, hc.corrected])
def test_stiffness_and_mass_rescale_time(method):
    heavy = hc.Chain(segments=[hc.Segment(particles=500, stiffness=2, mass=8)])
    expected = temperature(FREE, paper.STEP, 60, method=method)
    assert temperature(heavy, paper.STEP, 120, method=method).to_numpy() == pytest.approx(expected)


@given(profiles, st.floats(1, 60))
@settings(max_examples=12)
def test_corrected_by_quadrature(profile, t):
    function, cells = as_function(profile)[0], np.arange(1, 58)

    def stairs(y):
        return function(np.floor(y))

    found = temperature(FREE, profile, t, method=hc.corrected)
    for n in 0, 3, 17:
        smooth = formulas.continuum_integral(stairs, cells, n + 0.5, t)
        jump = quad(
            lambda theta, n=n: stairs(t * np.cos(theta / 2)) * np.cos((2 * n + 1) * theta),
            0,
            np.pi,
            points=2 * np.arccos(cells[cells < t] / t),
            limit=300,
            epsabs=1e-13,
        )[0]
        expected = smooth + jump / (2 * np.pi) + function(0) * jv(4 * n + 2, 4 * t) / 2
        assert found[n] == pytest.approx(expected, abs=1e-10)


def test_corrected_is_exact_for_a_uniform_profile():
    case = FREE, hc.Step(width=300), 30
    found, discrete = (
        temperature(*case, method=m)[:100].to_numpy() for m in (hc.corrected, hc.exact)
    )
    assert found == pytest.approx(discrete, abs=1e-13)
    assert np.abs(discrete - (1 + j0(120)) / 2).max() > 0.05  # what Eq. 16 gives


@pytest.mark.parametrize("profile", [paper.RECTANGLE, paper.STEP, hc.Gaussian(center=50, sigma=15)])
@pytest.mark.parametrize("time", [100, 200, 300])
def test_corrected_has_a_tenth_of_the_error_at_the_end(profile, time):
    discrete, smooth, corrected = (
        temperature(FREE, profile, time, method=m)[:10]
        for m in (hc.exact, hc.continuum, hc.corrected)
    )
    assert (corrected - discrete).abs().max() <= 0.1 * (smooth - discrete).abs().max()
