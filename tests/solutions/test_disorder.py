"""The steady state of chains whose modes hardly reach a bath."""

import gmpy2
import numpy as np
import pytest
from cases import between_baths

import hookechain as hc
from hookechain.solutions.exact import steady, trapped

MASSES = np.random.default_rng(0).uniform(0.5, 1.5, 2000)
WILD = np.random.default_rng(1).choice([0.02, 1.0, 3.0], 14)


def chain_of(masses, ends=None, **more):
    parts = [hc.Segment(particles=1, mass=mass) for mass in masses]
    return hc.Chain(segments=parts, ends=ends or between_baths(2).ends, **more)


def in_many_digits(chain):
    """T_n from Lyapunov's equation in u and v, by doubling the time of Cayley's transform."""
    with gmpy2.context(precision=400):
        parts, (left, right), size = chain.parts * (chain.repeat or 1), chain.walls, chain.size
        mass = np.array([gmpy2.mpfr(part.mass) for part in parts])
        springs = np.array([gmpy2.mpfr(c) for c in (left.spring, *[1] * (size - 1), right.spring)])
        one, n = np.eye(2 * size, dtype=int).astype(object), np.arange(size)
        matrix, noise = 0 * one, 0 * one
        matrix[n, size + n] = 1
        matrix[size + n, n] = -(springs[:-1] + springs[1:] + (chain.foundation or 0)) / mass
        matrix[size + n[1:], n[:-1]], matrix[size + n[:-1], n[1:]] = 1 / mass[1:], 1 / mass[:-1]
        for site, wall in (0, left), (size - 1, right):
            matrix[size + site, size + site] = -wall.damping / mass[site]
            noise[size + site, size + site] = 2 * wall.damping * wall.temperature / mass[site] ** 2
        table = np.hstack([one - matrix, one]) * gmpy2.mpfr(1)
        for row in range(2 * size):  # Gauss and Jordan's inverse
            table[row] /= table[row, row]
            table -= np.outer(table[:, row] * (1 - one[row]), table[row])
        inverse = table[:, 2 * size :]
        flow, total = inverse @ (one + matrix), 2 * inverse @ noise @ inverse.T
        while np.abs(flow).max() > 1e-8:
            flow, total = flow @ flow, total + flow @ total @ flow.T
        return (mass * total.diagonal()[size:]).astype(float)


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
    assert np.abs(found.temperature - in_many_digits(chain)).max() < 1e-9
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


def test_a_source_in_a_trapped_mode_is_warned_of():
    chain = chain_of([1] * 30 + [0.3] + [1] * 30)
    with pytest.warns(hc.InputWarning, match="heats modes that hardly reach a dashpot"):
        found = hc.exact(chain, source={"shape": "point", "site": 30}, snapshots=np.inf)
    assert found.temperature[30] > 1e30
