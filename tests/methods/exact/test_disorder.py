"""The steady state of chains whose modes hardly reach a bath."""

import gmpy2
import numpy as np
import pytest
from cases import between_baths

import hookechain as hc
from hookechain.methods.exact import steady, trapped
from hookechain.model import lattice

MASSES = np.random.default_rng(0).uniform(0.5, 1.5, 2000)
WILD = np.random.default_rng(1).choice([0.02, 1.0, 3.0], 14)


def chain_of(masses, ends=None, **more):
    parts = [hc.Segment(particles=1, mass=mass) for mass in masses]
    return hc.Chain(segments=parts, ends=ends or between_baths(2).ends, **more)


def in_many_digits(chain, power=None):
    """T_n and the flux in each bond, from Lyapunov's equation in u and v.

    It is solved by doubling the time of Cayley's transform.
    """
    with gmpy2.context(precision=400):
        (left, right), size = chain.walls, chain.size
        mass = np.array([gmpy2.mpfr(each) for each in lattice.masses_and_springs(chain)[0]])
        springs = np.array([gmpy2.mpfr(c) for c in (left.spring, *[1] * (size - 1), right.spring)])
        one, n = np.eye(2 * size, dtype=int).astype(object), np.arange(size)
        matrix, noise = 0 * one, 0 * one
        matrix[n, size + n] = 1
        matrix[size + n, n] = -(springs[:-1] + springs[1:] + (chain.foundation or 0)) / mass
        matrix[size + n[1:], n[:-1]], matrix[size + n[:-1], n[1:]] = 1 / mass[1:], 1 / mass[:-1]
        for site, wall in (0, left), (size - 1, right):
            matrix[size + site, size + site] = -wall.damping / mass[site]
            noise[size + site, size + site] = (
                2 * wall.damping * (wall.temperature or 0) / mass[site] ** 2
            )
        noise[size + n, size + n] += 0 if power is None else 2 * power / mass
        table = np.hstack([one - matrix, one]) * gmpy2.mpfr(1)
        for row in range(2 * size):  # Gauss and Jordan's inverse
            table[row] /= table[row, row]
            table -= np.outer(table[:, row] * (1 - one[row]), table[row])
        inverse = table[:, 2 * size :]
        flow, total = inverse @ (one + matrix), 2 * inverse @ noise @ inverse.T
        while np.abs(flow).max() > 1e-8:
            flow, total = flow @ flow, total + flow @ total @ flow.T
        speeds = total[:size, size:-1] + total[:size, size + 1 :]  # each u with each bond's 2·v
        flux = (speeds[n[:-1], n[:-1]] - speeds[n[1:], n[:-1]]) / 2
        return (mass * total.diagonal()[size:]).astype(float), flux.astype(float)


@pytest.mark.parametrize(
    ("size", "flux", "temperatures"),
    [
        (64, 0.056187732, [1.93611670, 1.60987650, 1.17923211]),
        (256, 0.016640981, [1.98107984, 1.89906365, 1.74752565]),
    ],
)
def test_reference_values(size, flux, temperatures):
    found = hc.exact(chain_of(MASSES[:size]), snapshots=np.inf)
    assert found.flux[size // 2] == pytest.approx(flux, abs=1e-9)
    assert list(found.temperature[[0, size // 4, size // 2]]) == pytest.approx(
        temperatures, abs=1e-8
    )
    assert found.attrs["warnings"] == []


UNEQUAL = {
    "left": hc.End(spring=1, damping=1, temperature=2),
    "right": hc.End(damping=0.3, temperature=1),
}
TWO_TRAPS = [1] * 4 + [0.02] + [1] * 7 + [0.02] + [1] * 4


@pytest.mark.parametrize(
    "chain",
    [
        chain_of(WILD, foundation=0.5),
        chain_of([*WILD[:9], *WILD[:9][::-1]]),
        chain_of([*WILD[:8], 2, *WILD[:8][::-1]], foundation=0.5),
        chain_of(TWO_TRAPS),  # a pair that shares its heat about as fast as it loses it
        chain_of(TWO_TRAPS, UNEQUAL),
        chain_of([1, 1, 1, 0.001, 1, 1], repeat=3),
    ],
)
@pytest.mark.physics
def test_against_a_hundred_digits(chain):
    found = hc.exact(chain, snapshots=np.inf)
    assert np.abs(found.temperature - in_many_digits(chain)[0]).max() < 1e-9
    assert found.attrs["warnings"] == []


def test_a_mirrored_chain_has_a_mirrored_profile():
    found = hc.exact(chain_of([*MASSES[:60], *MASSES[:60][::-1]]), snapshots=np.inf).temperature
    assert np.abs(found.to_numpy() + found.to_numpy()[::-1] - 3).max() < 1e-9


@pytest.mark.parametrize("middle", [[], [0.7]])
@pytest.mark.parametrize("source", [None, {"shape": "point", "site": 9, "power": 1e-12}])
@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
def test_mirrored_pairs_equal_those_told_apart_in_arbitrary_precision(middle, source, monkeypatch):
    half = MASSES[:24] ** 4
    chain = chain_of([*half, *middle, *half[::-1]])

    def solved():
        steady._solved.cache_clear()
        return hc.exact(chain, source=source, snapshots=np.inf).temperature.to_numpy()

    with monkeypatch.context() as patch:
        patch.setattr(trapped, "mirrored_pairs", lambda *_: {})
        expected = solved()
    monkeypatch.delattr(trapped.DampedChain, "told_apart")  # the short cut must do it all
    assert solved() == pytest.approx(expected, rel=1e-9, abs=1e-10 * expected.max())


@pytest.mark.parametrize("side", [10, 12, 30])
def test_a_source_on_a_trapped_mode_leaves_the_baths_their_heat(side):
    chain = chain_of([1] * side + [0.3] + [1] * side)
    source = {"shape": "point", "site": side, "power": 0.1}
    with pytest.warns(hc.InputWarning, match="heats modes that hardly reach a dashpot"):
        found = hc.exact(chain, source=source, snapshots=np.inf, observables="mean_flux")
    alone = hc.exact(chain, snapshots=np.inf)
    assert found.temperature[side] > 10.0**side
    # The chain is its own mirror image, so each bath takes half of the source's power.
    assert found.temperature[0] == pytest.approx(alone.temperature[0] + 0.05, abs=1e-9)
    shares = np.where(np.arange(2 * side) < side, -0.05, 0.05)
    assert found.flux[:-1].to_numpy() == pytest.approx(alone.flux[:-1] + shares, abs=1e-9)
    assert found.mean_flux[0] == pytest.approx(alone.flux[0], abs=1e-9)


def drawn_with_a_source(seed):
    rng = np.random.default_rng(seed)
    masses = rng.choice([0.002, 0.03, 1, 1, 1, 3], rng.integers(8, 15)) * rng.uniform(0.8, 1.2)
    if seed % 3 == 0:  # twin traps, and modes with a node on the middle particle
        masses = np.r_[masses[:6], masses[6 : 6 + seed % 2], masses[5::-1]]
    ends = [None, UNEQUAL, {"left": hc.End(spring=1, damping=0.5), "right": "fixed"}][
        rng.integers(3)
    ]
    chain = chain_of(masses, ends, foundation=rng.choice([0, 0.5]))
    site = rng.choice([masses.argmin(), len(masses) // 2, rng.integers(len(masses))])
    return chain, 0.1 * (np.arange(len(masses)) == site)


@pytest.mark.physics
@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
def test_a_source_on_a_random_chain_is_right_at_every_particle_or_refused():
    refused = 0
    for seed in range(15):
        chain, power = drawn_with_a_source(seed)
        try:
            found = hc.exact(chain, source=power, snapshots=np.inf, observables="flux")
        except hc.RunError:
            refused += 1
            continue
        temperature, flux = in_many_digits(chain, power)
        assert found.temperature.to_numpy() == pytest.approx(temperature, rel=1e-6, abs=1e-9), seed
        assert found.flux[:-1].to_numpy() == pytest.approx(flux, abs=1e-8), seed
    assert refused <= 1


def test_a_steady_state_that_rounding_decides_is_refused():
    ring = hc.Chain(particles=12, ends="periodic", friction=1e-16)
    with pytest.raises(hc.RunError, match="lose too little heat"):
        hc.exact(ring, source=hc.Uniform(), snapshots=np.inf)


def test_a_steady_state_that_fails_its_energy_balance_is_refused(monkeypatch):
    heat = trapped.TrappedModes.heat
    monkeypatch.setattr(trapped.TrappedModes, "heat", lambda *given: 1.01 * heat(*given))
    chain = chain_of([1] * 13 + [0.3] + [1] * 13)
    with pytest.raises(hc.RunError, match="energy balance is off"):
        hc.exact(chain, source=hc.Point(site=13), snapshots=np.inf)


@pytest.mark.parametrize("stiffness", [1, [1, 4] * 8])
@pytest.mark.filterwarnings("ignore::hookechain.InputWarning")
def test_a_thermal_ring_keeps_the_energy_of_its_whole_stretch(stiffness):
    ring = hc.Chain(particles=16, ends="periodic", friction=0.1, stiffness=stiffness)
    found = hc.exact(ring, hc.Step(width=5), [500, np.inf], start="thermal", observables="energy")
    late, steady = found.energy.to_numpy().reshape(2, -1)
    assert steady == pytest.approx(late, rel=1e-9)
    assert steady.min() > 0
