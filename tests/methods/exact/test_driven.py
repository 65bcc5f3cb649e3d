"""Sources, baths, friction and a foundation: the exact solution against other routes."""

import numpy as np
import pytest
import yaml
from cases import between_baths, driven_problems, mean_by_covariance
from hypothesis import given, settings

import hookechain as hc
from hookechain.methods.exact import exact, forecast
from hookechain.model import grid
from hookechain.model.problem import Problem

BOTH = {"observables": ["flux", "energy"]}
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
# T_a, T_b, h_b and e_a, by Van Loan's and Lyapunov's methods and checked in extended precision.
REFERENCE = yaml.safe_load("""
- chain: {particles: 60}
  source: {shape: rectangle, start: 5, width: 10, power: 0.1}
  at: [30, 0, 20]
  values: [1.194390211572, 0.608211798967, 0.423215129700, 0.949199029631]
- chain: {particles: 50, mass: 2, friction: 0.1}
  source: {shape: point, site: 8, power: 1, until: 10}
  at: [25, 8, 12]
  values: [0.041536801141, 0.038997500659, 0.009852095119, 0.041907783780]
- chain: {particles: 60, mass: 2, foundation: 1, ends: fixed}
  profile: {shape: step, width: 10}
  at: [40, 0, 12]
  values: [0.045190436105, 0.212409265935, 0.043803444363, 0.074867046278]
- chain: {particles: 40, mass: 2, ends: {left: {spring: 0.5, damping: 0.5, temperature: 2}}}
  at: [30, 0, 10]
  values: [0.903270998165, 0.433582502118, 0.241799924822, 0.895165844231]
- chain:
    particles: 16
    foundation: 0.5
    ends: {left: {spring: 1, damping: 1, temperature: 2}, right: {damping: 0.5, temperature: 1}}
  at: [.inf, 0, 7]
  values: [1.857142857093, 1.523810977072, 0.142857142907, 1.866071427515]
- chain: {particles: 40, ends: periodic, friction: 0.05}
  profile: {shape: sine, mean: 1, amplitude: 0.5, wavelength: 40}
  at: [15, -10, 3]
  values: [0.216753838831, 0.208522002760, -0.052796398979, 0.231237273518]
""")


@pytest.mark.parametrize("row", REFERENCE)
def test_reference_values(row):
    time, a, b = row["at"]
    found = hc.exact(row["chain"], row.get("profile"), time, source=row.get("source"), **BOTH)
    found = found.set_index("site")
    values = found.temperature[a], found.temperature[b], found.flux[b], found.energy[a]
    assert values == pytest.approx(row["values"], abs=2e-12)


def error_of(problem):
    found = exact.solve(problem, grid.wanted_points(problem))
    expected = np.hstack([mean_by_covariance(problem, time) for time in problem.snapshots])
    return np.abs(np.array([found[name] for name in problem.quantities]) - expected).max()


@pytest.mark.parametrize("route", ["heated", "observed", "cells", "modes", "dense", "covariance"])
@given(problem=driven_problems())
@settings(max_examples=20)
def test_every_route_meets_the_covariance_of_newtons_equations(route, problem):
    chain, for_pulse = problem.chain, route
    if route == "covariance" or (route == "modes" and chain.fastest_damping):
        for_pulse = "heated"
    if route == "cells" and chain.size < 4 * chain.cell:
        for_pulse = "heated"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forecast, "quickest", lambda *_: (for_pulse, None))
        for_supply = route if route == "covariance" else for_pulse
        patch.setattr(forecast, "quickest_for_supply", lambda *_: (for_supply, None))
        assert error_of(problem) < 1e-11


@pytest.mark.physics
def test_a_history_and_an_average_are_made_of_snapshots():
    chain = between_baths(12, friction=0.05, foundation=0.3)
    heat = {"profile": hc.Step(width=3), "source": {"shape": "point", "site": 5, "until": 7}}
    times = np.arange(0, 12.1, 0.5)
    for method in hc.exact, hc.continuum, hc.corrected:
        each = method(chain, snapshots=times, **heat, **BOTH).set_index(["time", "site"])
        history = hc.History(sites=[0, 5], until=12, every=0.5)
        average = hc.Average(over=4, every=0.5)
        found = method(chain, snapshots=[8, 10], history=history, average=average, **heat, **BOTH)
        found = found.set_index(["time", "site"])[["temperature", "flux", "energy"]]
        for time in 8, 10:
            mean = each.loc[time - 4 : time, found.columns].groupby("site").mean()
            assert found.loc[time].to_numpy() == pytest.approx(mean.to_numpy(), abs=1e-12)
        instants = found.drop([8, 10])
        expected = each.loc[instants.index, found.columns]
        assert instants.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-12)


@pytest.mark.parametrize(("size", "damping"), [(8, 1), (40, 0.3), (300, 2)])
def test_rieder_lebowitz_and_liebs_flux_and_profile(size, damping):
    found = hc.exact(between_baths(size, damping=damping), snapshots=np.inf)
    alpha, j = np.arccosh(1 + 1 / (2 * damping**2)), 2 * np.arange(size) + 1
    phi = np.sinh((size - j) * alpha) / np.sinh(size * alpha)
    profile = 1.5 - phi / (2 * damping**2) + np.r_[0.5, np.zeros(size - 2), -0.5]
    assert found.temperature.to_numpy() == pytest.approx(profile, abs=1e-11)
    assert found.flux[:-1].to_numpy() == pytest.approx(phi[0] / (2 * damping), abs=1e-11)
    assert found.attrs["warnings"] == []


@pytest.mark.parametrize(("spring", "damping", "d"), [(0, 1, 1), (1, 1, 0.5), (0.5, 0.7, 2)])
def test_roy_and_dhars_pinned_flux(spring, damping, d):
    big = 2 * (1 - spring) + spring**2 + (d + 2) * damping**2
    flux = damping / (big + np.sqrt(big**2 - (2 * (1 - spring) + 2 * damping**2) ** 2))
    chain = between_baths(60, spring, damping, foundation=d)
    assert hc.exact(chain, snapshots=np.inf).flux[30] == pytest.approx(flux, abs=1e-11)
    assert hc.continuum(chain, snapshots=np.inf).flux[30] == pytest.approx(flux, abs=1e-6)


@pytest.mark.parametrize("ends", ["free", "periodic", "fixed"])
@pytest.mark.parametrize("d", [0, 0.1, 1])
def test_in_the_steady_state_friction_takes_what_the_source_gives(ends, d):
    segments = [{"particles": 3}, {"particles": 2, "mass": 3, "stiffness": 0.5}]
    chain = hc.Chain(segments=segments, repeat=6, ends=ends, friction=0.05, foundation=d)
    source = {"shape": "rectangle", "start": 2, "width": 4, "power": 0.1}
    found = hc.exact(chain, hc.Step(width=3), [900, np.inf], source=source)
    late, steady = found.temperature.to_numpy().reshape(2, -1)
    assert steady.sum() == pytest.approx(0.4 / 0.05, abs=1e-10)
    assert late == pytest.approx(steady, abs=1e-10)


def test_a_source_at_a_free_end_saturates():
    found = hc.exact(hc.Chain(particles=500), snapshots=400, source=hc.Point(site=0))
    assert found.temperature[0] == pytest.approx(16 / (3 * np.pi), abs=1e-6)


def test_a_grating_on_a_ring():
    from scipy.special import j0

    ring, sine = (
        hc.Chain(particles=200, ends="periodic"),
        hc.Sine(mean=1, amplitude=0.5, wavelength=50),
    )
    found, k = hc.exact(ring, sine, 40), 2 * np.pi / 50
    decay = j0(160 * np.sin(k / 4)) + j0(160 * np.cos(k / 4))
    expected = (1 + j0(160)) / 2 + np.sin(k * found.site.to_numpy()) * decay / 4
    assert found.temperature.to_numpy() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"chain": {"particles": 9, "ends": {"temperature": 1}}}, "give a damping above 0"),
        ({"source": {"shape": "step", "width": 2, "power": -1}}, "source.power: should be greater"),
        ({"source": {"shape": "step", "width": 2, "temperature": 1}}, "a 'power' in place of"),
        ({"source": {"shape": "step", "width": 2, "untill": 1}}, "did you mean 'until'"),
        ({"source": {"shape": "step", "width": 20}}, "source: heats particles 0 to 19, outside"),
        ({"source": {"shape": "step", "width": -2}}, "source.width: should be greater"),
        ({}, "there is no heat"),
        ({"chain": {"particles": 9, "ends": {"damping": 1, "temperature": 0}}}, "there is no heat"),
        ({"profile": hc.Step(width=2), "snapshots": ".inf"}, "has no steady state"),
        ({"profile": hc.Step(width=2), "average": {"over": 6, "every": 1}}, "before t = 0"),
        ({"profile": hc.Step(width=2), "average": {"over": 1, "every": 0.3}}, "no multiple"),
        ({"profile": {"shape": "sine", "mean": 1, "amplitude": 2, "wavelength": 9}}, "negative"),
        ({"chain": {"particles": 9, "friction": -1}}, "chain.friction: should be greater"),
    ],
)
def test_what_cannot_be_done_is_refused(problem, message):
    with pytest.raises(hc.InputError, match=message):
        Problem(**{"chain": {"particles": 9}, "snapshots": 5} | problem)


def test_a_source_may_be_given_in_any_way():
    chain, keys = hc.Chain(particles=30), {"shape": "rectangle", "start": 5, "width": 4}
    sources = [
        keys | {"power": 0.5},
        hc.Source(**keys, power=0.5),
        hc.Source(shape=hc.Rectangle(start=5, width=4), power=0.5),
        lambda x: 0.5 * ((x >= 5) & (x < 9)),
    ]
    first, *others = (hc.exact(chain, snapshots=6, source=source) for source in sources)
    for other in others:
        assert hc.compare(first, other).query("metric == 'max_abs'").value.max() < 1e-14
