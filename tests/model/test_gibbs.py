"""A thermal start is the Gibbs state, or is refused."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import hookechain as hc
from hookechain.model import doubts, gibbs
from hookechain.model.problem import Problem


def drawn(rng):
    """A confining bond with a well somewhere, its temperature, and the places that matter."""
    shift, place = rng.uniform(-3, 3, 2).round(3)
    width, depth, temperature = (10 ** rng.uniform([-4, -1, -3], [0, 1, 0.3])).round(6)
    x = f"(r - {shift})"
    walls = [
        f"{x}^2/2",
        f"{x}^4",
        f"({x}^2 - 1)^2/4",
        f"exp(-{x}) + r",
        f"abs({x})",
        f"2*log(1 + {x}^2)",
    ]
    wells = [f"exp(-((r - {place})/{width})^2)", f"1/(1 + ((r - {place})/{width})^2)", "0"]
    text = f"{walls[rng.integers(6)]} - {depth}*({wells[rng.integers(3)]})"
    return text, float(min(temperature, 1.0)), [shift - 1, shift, shift + 1, place]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_the_sampler_agrees_with_quadrature(seed):
    text, temperature, places = drawn(np.random.default_rng(seed))
    written = eval(f"lambda r: {text.replace('^', '**')}", vars(np).copy())
    table = gibbs.table_of(hc.Chain(particles=2, bond=text).bond_law, (), temperature)
    shares = np.array([0.001, 0.2, 0.5, 0.93])
    found = table.stretches(shares)
    steps = np.geomspace(1e-6, 1e6, 25)
    edges = np.union1d(np.add.outer(places, np.r_[-steps, 0, steps]), found)
    with np.errstate(all="ignore"):
        lowest = written(edges).min()

        def weight(r, power):
            exponent = min((written(r) - lowest) / temperature, 800)
            return np.exp(-exponent) * exponent**power

        weights, moments = (
            np.array(
                [quad(weight, *cell, (k,), epsabs=0, epsrel=1e-9)[0] for cell in pairwise(edges)]
            )
            for k in (0, 1)
        )
    below = np.append(0, np.cumsum(weights)) / weights.sum()
    assert below[np.searchsorted(edges, found)] == pytest.approx(shares, abs=1e-6), text
    expected = lowest + temperature * moments.sum() / weights.sum()
    assert table.mean_energy == pytest.approx(expected, abs=1e-5 * temperature), text


@pytest.mark.parametrize(
    ("bond", "temperature", "energy"),
    [
        ("log(1 + r^2)/2", 0.3, 0.407),
        ("r^2/2 - 5*exp(-((r - 3)/0.1)^2)", 0.05, -0.454),
        ("1 - cos(r - 0.8)", 1e-5, 1e-5),
    ],
)
def test_a_particles_mean_energy(bond, temperature, energy):
    table = gibbs.table_of(hc.Chain(particles=2, bond=bond).bond_law, (), temperature)
    assert table.mean_energy + temperature / 2 == pytest.approx(energy, rel=2e-3)


def thermal(bond, profile, **keys):
    chain = {"particles": 12, "bond": bond}
    return {"chain": chain, "profile": profile, "start": "thermal", "snapshots": 0} | keys


@pytest.mark.parametrize(
    ("bond", "temperature", "message"),
    [
        ("morse", 0.01, "it can break"),
        ("lennard_jones", 1e-4, "it can break"),
        ("log(1 + r^2)/2", 0.99, "it can break"),
        ("r^2 - r^3", 0.001, "it can break"),
        ("toda", 1e-16, "too rough"),
    ],
)
def test_a_bond_whose_state_cannot_be_drawn_is_refused(bond, temperature, message):
    with pytest.raises(hc.InputError, match=message):
        Problem(**thermal(bond, hc.Uniform(temperature=temperature)))


@pytest.mark.parametrize(
    ("bond", "stretch"), [("(r^2 - 1)^2/4", 1), ("toda", 0), ("1 - cos(r - 0.8)", 0.8)]
)
def test_a_cold_bond_lies_at_its_minimum(bond, stretch):
    law = hc.Chain(particles=2, bond=bond).bond_law
    assert abs(gibbs.stretch_at_zero(law, (1.0,) * len(law.constants))) == pytest.approx(
        stretch, abs=1e-14
    )


@pytest.mark.physics
def test_cold_bonds_and_faint_tails_add_no_energy():
    for profile in (
        hc.Step(width=4, temperature=0.05),
        hc.Gaussian(center=0, sigma=1, temperature=0.05),
    ):
        found = hc.molecular_dynamics(
            **thermal("(r^2 - 1)^2/4", profile), observables="energy", realizations=200
        )
        assert found.energy[0] > 0.02
        assert found.energy[8:].max() < 1e-9


@pytest.mark.physics
def test_the_pressure_that_the_refusal_advises_works():
    keys = thermal("(1 - exp(-r))^2/2 + 0.1*r", hc.Uniform(temperature=0.2), snapshots=[0, 5])
    keys["chain"]["ends"] = "periodic"
    assert doubts.warnings(Problem(**keys)) == []
    energy = (
        hc.molecular_dynamics(**keys, observables="energy", realizations=400)
        .groupby("time")
        .energy.mean()
    )
    assert energy[5] == pytest.approx(energy[0], rel=1e-6)
