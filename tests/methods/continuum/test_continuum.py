import numpy as np
import pytest
from cases import as_function, profiles
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import j0, jv

import hookechain as hc
from hookechain.paper import formulas
from hookechain.paper import settings as paper

FREE, RING = hc.Chain(particles=500), hc.Chain(particles=500, ends="periodic")
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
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
@pytest.mark.parametrize("spacing", [1, 0.37])
@pytest.mark.parametrize("ends", ["free", {"spring": 0.3, "damping": 0.7}])
@pytest.mark.physics
def test_long_tables_take_a_faster_route_to_the_same_numbers(method, spacing, ends, monkeypatch):
    rng = np.random.default_rng(1)
    positions = spacing * np.sort(rng.choice(np.arange(200), 120, replace=False))
    profile = hc.Table(rows=np.c_[positions, rng.random(120) * (rng.random(120) < 0.7)])
    case = hc.Chain(particles=350, ends=ends), profile, [0, 3.3, 90]
    options = {"history": hc.History(sites=[0, 1, 40], until=15, every=7.5), "observables": "flux"}
    found = []
    for break_even, few in (0.1, 0), (np.inf, np.inf):
        monkeypatch.setattr("hookechain.methods.continuum.travelling.BREAK_EVEN", break_even)
        monkeypatch.setattr("hookechain.methods.continuum.harmonics._FEW", few)
        found.append(method(*case, **options)[["temperature", "flux"]].to_numpy())
    assert 0 < np.abs(found[0] - found[1]).max() < 1e-12


@pytest.mark.parametrize(
    "profile",
    [
        hc.Gaussian(center=20, sigma=3, mirrored=True),
        hc.Rectangle(start=5.5, width=20, mirrored=True),
        hc.Table(rows=[(3, 0), (9, 1), (20, 0)], mirrored=True),
    ],
)
def test_a_mirrored_ring_starts_without_a_jump(profile):
    start, soon = (temperature(RING, profile, time) for time in (0, 1e-6))
    assert soon.to_numpy() == pytest.approx(start, abs=1e-6)
    free = temperature(FREE, profile.model_copy(update={"mirrored": False}), 30)[:250]
    assert temperature(RING, profile, 30).to_numpy() == pytest.approx(
        [*free[::-1], *free], abs=1e-14
    )


@pytest.mark.parametrize(
    ("method", "profile", "time", "words"),
    [
        (hc.corrected, hc.Point(site=0), 100, "negative temperature -0.023"),
        (hc.corrected, hc.Step(width=3), 100, "49% off the exact temperature"),
        (hc.continuum, hc.Step(width=1), np.arange(100, 102, 0.2), "negative temperature"),
    ],
)
def test_a_solution_out_of_its_range_says_so(method, profile, time, words):
    with pytest.warns(hc.InputWarning) as caught:
        found = method(FREE, profile, time)
    assert words in " ".join(str(warning.message) for warning in caught)
    assert words in " ".join(found.attrs["warnings"])


@pytest.mark.parametrize("width", [10, 20, 30])
@pytest.mark.parametrize("start", [0, 25])
def test_within_its_range_corrected_is_within_a_fifth(start, width):
    case = hc.Chain(particles=1100), hc.Rectangle(start=start, width=width), width**2
    found, discrete = (temperature(*case, method=m) for m in (hc.corrected, hc.exact))
    assert np.linalg.norm(found - discrete) < 0.2 * np.linalg.norm(discrete)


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
