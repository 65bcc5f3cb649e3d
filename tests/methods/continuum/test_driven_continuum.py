"""The continuum solutions on a foundation, under friction, and with sources and baths."""

import numpy as np
import pytest
from cases import between_baths
from scipy.integrate import quad
from scipy.special import j0, k0

import hookechain as hc
from hookechain.model.reach import top_speed
from hookechain.paper import settings as paper

BOTH = {"observables": ["flux", "energy"]}
GAUSSIAN = hc.Gaussian(center=150, sigma=10)
LOSSY = {"left": {"spring": 0.5, "damping": 0.5}}
pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")


def gaps(method, sites=slice(None), **case):
    return (method(**case, **BOTH) - hc.exact(**case, **BOTH))[sites].abs().max()


def test_a_lossy_end_on_a_foundation_by_quadrature():
    chain, t = hc.Chain(particles=300, foundation=1, ends=LOSSY), 100
    found = hc.continuum(chain, hc.Gaussian(center=30, sigma=6), t)
    for x in 0, 9, 30:

        def integrand(theta, x=x):
            omega, half = np.sqrt(1 + 4 * np.sin(theta / 2) ** 2), np.exp(0.5j * theta)
            s, z, a = t * np.sin(theta) / omega, 0.5 - 0.5j * omega, 2j * np.sin(theta / 2)
            y = np.array([x + s, x - s, s - x])
            returned = abs((a + z / half) / (a - z * half)) ** 2
            return (y >= 0) * np.exp(-((y - 30) ** 2) / 72) @ (1, 1, returned)

        expected = quad(integrand, 0, np.pi, limit=500, epsabs=1e-12)[0] / (4 * np.pi)
        assert found.slow[x] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("ends", ["free", "fixed"])
def test_on_a_foundation_corrected_is_exact_while_the_heat_is_uniform(ends):
    chain = hc.Chain(particles=400, mass=3, stiffness=2, foundation=1, ends=ends)
    found = gaps(hc.corrected, slice(100), chain=chain, profile=hc.Step(width=300), snapshots=30)
    assert found[["temperature", "flux", "energy"]].max() < 1e-11


@pytest.mark.parametrize(
    "case",
    [
        {"chain": {"foundation": 1, "ends": LOSSY}, "profile": paper.RECTANGLE},
        {"chain": {"friction": 0.01, "mass": 0.8}, "profile": paper.RECTANGLE},
        {"chain": {}, "source": paper.RECTANGLE},
        {"chain": {"foundation": 1, "ends": "fixed"}, "source": paper.RECTANGLE},
        {"chain": {"mass": 2}, "source": hc.Source(shape=paper.RECTANGLE, until=30)},
    ],
)
@pytest.mark.physics
def test_the_standing_wave_mends_the_end(case):
    case = case | {"chain": {"particles": 300} | case["chain"], "snapshots": 100}
    plain, mended = (gaps(method, slice(10), **case) for method in (hc.continuum, hc.corrected))
    assert mended.temperature < plain.temperature / 8
    assert mended.energy < plain.energy / 8


@pytest.mark.physics
def test_a_source_has_a_fast_term_unless_friction_stops_its_long_waves():
    assert (
        gaps(hc.continuum, chain={"particles": 300}, source=GAUSSIAN, snapshots=100).temperature
        < 0.01
    )
    case = {"chain": {"particles": 300, "friction": 0.5}, "source": GAUSSIAN, "snapshots": np.inf}
    assert gaps(hc.continuum, **case).temperature < 0.01  # the fast term would be 0.25


@pytest.mark.parametrize("d", [0, 1])
def test_the_steady_heat_around_a_point_source(d):
    chain, speed = (
        hc.Chain(particles=900, ends="periodic", friction=0.05, foundation=d),
        top_speed(d),
    )
    found = hc.continuum(chain, snapshots=np.inf, source=hc.Point(site=0)).set_index("site").slow
    n = np.arange(5, 60)
    assert found[n].to_numpy() == pytest.approx(k0(0.05 * n / speed) / (np.pi * speed), rel=2e-3)


@pytest.mark.parametrize("ends", ["free", "periodic"])
def test_rays_keep_all_the_heat_through_many_passes(ends):
    chain, source = hc.Chain(particles=40, mass=2, ends=ends), hc.Gaussian(center=10, sigma=1)
    found = hc.continuum(chain, snapshots=700, source=hc.Source(shape=source, until=300), **BOTH)
    assert found.energy.sum() == pytest.approx(300 * np.sqrt(2 * np.pi), rel=1e-3)


@pytest.mark.physics
def test_a_bath_sends_out_what_it_would_absorb():
    chain = {"particles": 300, "ends": {"left": {"damping": 1, "temperature": 1}}}
    found = gaps(hc.corrected, slice(120), chain=chain, snapshots=150)
    assert found[["temperature", "flux"]].max() < 0.002


def test_between_baths_corrected_has_the_steady_profile_up_to_the_ends():
    found = gaps(hc.corrected, chain=between_baths(100, 0.5, 0.7, mass=2), snapshots=np.inf)
    assert found[["temperature", "flux"]].max() < 1e-4


@pytest.mark.parametrize("time", [40, 1000])
def test_a_sine_wraps_round_its_ring(time):
    ring = hc.Chain(particles=200, ends="periodic", foundation=1)
    found = hc.continuum(ring, hc.Sine(mean=1, amplitude=0.5, wavelength=50), time, **BOTH)
    k = 2 * np.pi / 50
    expected = 0.5 + 0.25 * np.sin(k * found.site.to_numpy()) * j0(k * top_speed(1) * time)
    assert found.energy.to_numpy() == pytest.approx(expected, abs=1e-12)


def test_overdamped_waves_are_warned_of():
    def warnings(time):
        chain = hc.Chain(particles=800, friction=0.02)
        return hc.corrected(chain, paper.RECTANGLE, time).attrs["warnings"]

    assert warnings(50) == []
    assert "% off the exact temperature" in warnings(600)[0]
