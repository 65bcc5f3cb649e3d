"""Thermal starts, motion and their observables in `exact`, against Newton's equations in full."""

import numpy as np
import pytest
from scipy.linalg import expm

import hookechain as hc
from hookechain.methods.exact import mean_motion

pytestmark = pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
ALL = ["flux", "energy", "velocity", "displacement", "mean_flux"]
SIZE = 14
RNG = np.random.default_rng(2)
MASS, SPRING, HEAT, U, V = RNG.uniform(0.5, 2, (5, SIZE))
HEAT[9:] = 0
WALL = {"spring": 0.7, "damping": 0.4}


def expected(time, ends, thermal, foundation):
    """The state is u, v and the N+1 stretches, since a thermal ring does not close."""
    ring, n = ends == "periodic", np.arange(SIZE)
    springs = np.r_[0, SPRING[:-1], SPRING[-1] * ring]
    stretching = (
        np.eye(SIZE + 1, SIZE) - np.eye(SIZE + 1, SIZE, -1) + ring * np.eye(SIZE + 1, SIZE, -SIZE)
    )
    damping = np.full(SIZE, 0.05) * MASS
    for side, index in ("left", 0), ("right", -1):
        if side in ends:
            springs[index], damping[index] = WALL["spring"], damping[index] + WALL["damping"]
    matrix = np.zeros((3 * SIZE + 1,) * 2)
    u, v, r = slice(SIZE), slice(SIZE, 2 * SIZE), slice(2 * SIZE, None)
    matrix[u, v], matrix[r, v], matrix[v, r] = (
        np.eye(SIZE),
        stretching,
        -stretching.T * springs / MASS[:, None],
    )
    matrix[v, v], matrix[v, u] = np.diag(-damping / MASS), np.diag(-foundation / MASS)
    of_bonds = np.r_[HEAT[0], (HEAT[1:] + HEAT[:-1]) / 2, (HEAT[-1] + HEAT[0 if ring else -1]) / 2]
    spread = np.r_[0 * HEAT, HEAT / MASS, thermal * of_bonds / np.where(springs, springs, np.inf)]
    flow = expm(time * matrix)
    mean = flow @ np.r_[U, V, stretching @ U]
    second = flow * spread @ flow.T + np.outer(mean, mean)
    flux = -springs[1:] * (second[r, v][n + 1, n] + second[r, v][n + 1, (n + 1) % SIZE]) / 2
    flux[-1] *= ring
    bonds = springs * np.diag(second[r, r]) * np.r_[2, np.ones(SIZE - 1), 2 - ring] / 4
    bonds[0] = bonds[-1] if ring else bonds[0]
    temperature = MASS * np.diag(second[v, v])
    energy = temperature / 2 + bonds[1:] + bonds[:-1] + foundation * np.diag(second[u, u]) / 2
    return np.c_[
        temperature, flux, energy, mean[v], mean[u], 0 * flux + flux.sum() / (SIZE - 1 + ring)
    ]


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize(
    ("ends", "start", "foundation"),
    [
        ("periodic", "thermal", 0),
        ("free", "thermal", 0),
        ({"left": WALL}, "thermal", 0),
        ({"right": WALL}, "thermal", 0),
        ({"left": WALL, "right": WALL}, "pulse", 0.3),
    ],
)
def test_snapshots_and_a_history(ends, start, foundation, dense, monkeypatch):
    monkeypatch.setattr(mean_motion, "MOST_FOR_DENSE_MOTION", 99 * dense)
    chain = hc.Chain(
        particles=SIZE, mass=MASS, stiffness=SPRING, ends=ends, friction=0.05, foundation=foundation
    )
    history = hc.History(sites=chain.sites[3], until=6, every=3)
    motion = hc.Motion(displacement=U, velocity=V)
    found = hc.exact(
        chain, HEAT, [0, 17], history=history, observables=ALL, start=start, motion=motion
    )
    for time, rows in found.groupby("time"):
        truth = expected(time, ends, start == "thermal", foundation)[rows.site - chain.sites.start]
        assert np.abs(rows[["temperature", *ALL]].to_numpy() - truth).max() < 1e-11


def test_where_a_damped_free_chain_comes_to_rest():
    chain, motion = hc.Chain(particles=5, ends="absorbing"), {"velocity": "n", "displacement": 1}
    late, steady = hc.exact(
        chain, None, [900, np.inf], motion=motion, observables=ALL
    ).displacement[::5]
    assert late == pytest.approx(steady) == 1 + 10 / 2


def test_a_wave_packet_crosses_a_junction_with_its_share():
    chain = hc.Chain(segments=[{"particles": 700}, {"particles": 700, "mass": 2}])
    k1, k2, n = np.pi / 3, np.pi / 2, np.arange(1400)
    spectrum = np.fft.fft(np.exp(-(((n - 350) / 70) ** 2) + 1j * k1 * n))
    frequency = 2 * np.abs(np.sin(np.pi * np.fft.fftfreq(1400)))
    u, v = np.fft.ifft([spectrum, -1j * frequency * spectrum]).real
    energy = hc.exact(
        chain, None, 800, motion={"displacement": u, "velocity": v}, observables="energy"
    ).energy
    share = np.sin(k1) * np.sin(k2) / np.sin((k1 + k2) / 2) ** 2
    assert energy[700:].sum() / energy.sum() == pytest.approx(share, abs=5e-4)  # it has a width


def test_a_method_that_lacks_an_observable_or_a_start_says_so():
    case = hc.Chain(particles=40, ends="periodic"), hc.Uniform(), 30
    with pytest.warns(hc.InputWarning, match="continuum does not give velocity"):
        found = hc.continuum(*case, observables=["energy", "velocity"])
    assert "velocity" not in found
    assert found.energy.to_numpy() == pytest.approx(0.5)
    with pytest.raises(hc.InputError, match="starts only from random velocities"):
        hc.continuum(*case, start="thermal")
    assert "mean motion" in hc.exact(*case, motion={"velocity": 1}).attrs["notes"][0]


@pytest.mark.parametrize(
    ("chain", "keys", "message"),
    [
        ({"foundation": 1}, {"start": "thermal", "profile": hc.Step(width=4)}, "shape uniform"),
        (
            {"ends": "fixed"},
            {"start": "thermal", "profile": hc.Step(width=4)},
            "a spring at each end",
        ),
        ({"alpha": 0.25}, {"start": "thermal"}, "no Gibbs state"),
        ({"bond": "morse"}, {"start": "thermal"}, "no Gibbs state.*pressure"),
        ({"bond": "lennard_jones"}, {"start": "thermal"}, "no Gibbs state"),
        ({}, {"start": "thermal", "observables": "flux_correlation"}, "needs equilibrium"),
        ({}, {"motion": {"velocity": [1, 2]}}, "motion.velocity: has 2 values for 9"),
        ({}, {"motion": {"displacement": "1/(n - 3)"}}, "not finite on every particle"),
        ({}, {"motion": {"velocity": lambda n: n.x}}, "the function failed"),
    ],
)
def test_what_cannot_be_started(chain, keys, message):
    cool = {"profile": hc.Uniform(temperature=0.01)}
    with pytest.raises(hc.InputError, match=message):
        hc.molecular_dynamics(hc.Chain(particles=9, **chain), snapshots=1, **cool | keys)
