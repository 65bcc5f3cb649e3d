"""The state at t = 0: Eq. 3's random velocities, a thermal start's stretches, and any motion."""

import hashlib
from collections import defaultdict
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from hookechain.errors import InputError, only_words
from hookechain.methods.md.ensemble import Ensemble
from hookechain.model import Floats, Ints, gibbs, heating, lattice, thermal
from hookechain.model.chain import Chain
from hookechain.model.drive import wall_positions
from hookechain.model.heating import HeatedParticles
from hookechain.model.motion import Motion
from hookechain.model.problem import Problem

_SAMPLE = 2**20  # particles, from which a harmonic chain's means are taken


def uniform_numbers(stream_name: str, realizations: range, count: int) -> Floats:
    """Realization i reads the stream's i-th stretch of so many numbers."""
    key = hashlib.sha256(stream_name.encode()).digest()
    stream = np.random.PCG64DXSM(int.from_bytes(key, "big"))
    stream.advance(realizations.start * count)
    bits = stream.random_raw((len(realizations), count))
    return np.asarray(((bits >> np.uint64(12)) + 0.5) / 2.0**52)


def normal_numbers(uniform: Floats) -> Floats:
    """One number for each value, so that a stream can be skipped along."""
    return np.asarray(scipy.special.ndtri(uniform))


def initial_velocities(ensemble: Ensemble, sources: HeatedParticles, realizations: range) -> Floats:
    """Eq. 3: sqrt(m)·v of the heated particles, a row per realization.

    The seed and the experiment's name pick the stream.
    """
    problem = ensemble.problem
    uniform = uniform_numbers(f"{ensemble.seed}/{ensemble.name}", realizations, sources.draws)
    if problem.thermal or problem.velocities.distribution == "normal":
        rho = normal_numbers(uniform)
    else:
        rho = np.sqrt(3.0) * (2 * uniform - 1)
    velocities: Floats = rho[:, sources.draw] * sources.amplitude
    return velocities


class Start(NamedTuple):
    """What is added to the random velocities, with a row for each realization."""

    velocity: Floats
    stretch: Floats  # of the N+1 bonds
    displacement: Floats

    def rows(self, rows: Ints) -> "Start":
        return Start(*(values[rows] for values in self))


class ThermalStart(Protocol):
    """A way to the Gibbs state."""

    def of(self, realizations: range) -> tuple[Floats, Floats]:
        """The stretches and the displacements, with a row for each realization."""

    def means(self) -> dict[str, Floats]:
        """Of the energy and of r, along a ring.

        Where they come from a sample, the two rows are from independent halves of it. Their errors
        then leave a correlation without bias.
        """


def start_of(problem: Problem, heat: ThermalStart | None, realizations: range) -> Start:
    chain = problem.chain
    u, v = (problem.motion or Motion()).arrays(chain)
    r = lattice.stretches(chain, u, wall_positions(problem.drives, 0))
    none = np.zeros((len(realizations), 1))
    stretches, displacements = heat.of(realizations) if heat else (none, none)
    return Start(v + none, stretches + r, displacements + u)


def with_stretches(chain: Chain, displacements: Floats) -> tuple[Floats, Floats]:
    return lattice.stretches(chain, displacements, np.zeros(2)), displacements


def means_of_halves(chain: Chain, values: Floats) -> Floats:
    """From [realization, particle]. Particles that are alike share their mean."""
    cell = chain.size // (chain.repeat or 1) if chain.differing_keys else 1
    return np.tile(values.reshape(2, -1, cell).mean(axis=1), chain.size // cell)


class Projection:
    """A harmonic chain's springs are stretched one by one, and then made to fit together."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._stream = f"stretch {ensemble.seed}/{ensemble.name}"
        self._chain, self._temperature = ensemble.problem.chain, ensemble.problem.peak_of_start
        self._springs = thermal.stretching(self._chain)
        self._stiffness = scipy.sparse.csc_array(self._springs.T @ self._springs)

    def _displacements(self, stream: str, realizations: range) -> Floats:
        normal = normal_numbers(uniform_numbers(stream, realizations, self._springs.shape[0]))
        solve = scipy.sparse.linalg.splu(self._stiffness).solve
        # One at a time, so that no bit depends on the batch.
        return np.array([solve(row) for row in self._temperature**0.5 * normal @ self._springs])

    def of(self, realizations: range) -> tuple[Floats, Floats]:
        return with_stretches(self._chain, self._displacements(self._stream, realizations))

    def means(self) -> dict[str, Floats]:
        chain = self._chain
        count = 2 * min(max(_SAMPLE // chain.size, 8), _SAMPLE // 2**9)
        r, u = with_stretches(chain, self._displacements("means", range(count)))
        of_bonds = lattice.bonds(chain) * r**2 / 2
        twice = self._temperature + of_bonds[:, 1:] + of_bonds[:, :-1]
        return {"energy": means_of_halves(chain, (twice + lattice.foundations(chain) * u**2) / 2)}


class BondByBond:
    """Where the stretches are independent."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._stream = f"stretch {ensemble.seed}/{ensemble.name}"
        self._chain = chain = ensemble.problem.chain
        self._temperature = heating.bond_temperatures(ensemble.problem)
        springs = lattice.bonds(chain)
        anharmonic = lattice.follows_bond_law(chain) & (not chain.bond_law.harmonic)
        self._linear = np.flatnonzero((self._temperature > 0) & ~anharmonic)
        self._spread = np.sqrt(self._temperature[self._linear] / springs[self._linear])
        # The anharmonic bonds, by their temperature and their constants.
        self._kinds: dict[tuple[float, ...], list[int]] = defaultdict(list)
        bonds = np.flatnonzero(anharmonic)
        table = np.vstack([self._temperature, lattice.bond_constants(chain)])[:, bonds]
        for bond, kind in zip(bonds.tolist(), table.T.tolist(), strict=True):
            self._kinds[tuple(kind)].append(bond)

    def of(self, realizations: range) -> tuple[Floats, Floats]:
        chain = self._chain
        stretch = np.zeros((len(realizations), chain.size + 1))
        uniform = uniform_numbers(self._stream, realizations, chain.size + 1)
        stretch[:, self._linear] = normal_numbers(uniform[:, self._linear]) * self._spread
        for kind, bonds in self._kinds.items():
            stretch[:, bonds] = self._stretches(kind, uniform[:, bonds])
        if chain.ring:
            stretch[:, 0] = stretch[:, -1]
        # Particles are placed from the wall that holds the chain, or else from the first one.
        displacement = np.cumsum(stretch[:, :-1], axis=1)
        if chain.ring:
            displacement -= stretch[:, :1]
        elif chain.walls[1].spring:
            displacement -= stretch.sum(axis=1, keepdims=True)
        return stretch, displacement

    def means(self) -> dict[str, Floats]:
        energy, stretch = self._temperature / 2, np.zeros(len(self._temperature))
        for kind, bonds in self._kinds.items():
            table = gibbs.table_of(self._chain.bond_law, kind[1:], kind[0])
            energy[bonds], stretch[bonds] = table.mean_energy, table.mean
        found = {"energy": (self._temperature[1:] + energy[1:] + energy[:-1]) / 2, "r": stretch[1:]}
        return {name: np.tile(values, (2, 1)) for name, values in found.items()}

    def _stretches(self, kind: tuple[float, ...], uniform: Floats) -> Floats | float:
        law, temperature, constants = self._chain.bond_law, kind[0], kind[1:]
        if temperature <= gibbs.as_good_as_zero(law, constants, self._temperature.max()):
            return gibbs.stretch_at_zero(law, constants)
        return gibbs.table_of(law, constants, temperature).stretches(uniform)


@only_words
def check_finite_at_start(problem: Problem) -> None:
    """Of the user's formulas, in a state that has the real start's zeros and signs."""
    own = [
        name for entry in problem.observables or () if not isinstance(entry, str) for name in entry
    ]
    if not own:
        return
    chain = problem.chain
    mass = lattice.masses_and_springs(chain)[0]
    random = np.sqrt(heating.initial_temperature(problem)) * np.array([[0.7], [-0.7]])
    u, v = (problem.motion or Motion()).arrays(chain)
    r = (
        lattice.stretches(chain, u, wall_positions(problem.drives, 0))[1:]
        + random * problem.thermal
    )
    r[:, -1] *= chain.ring
    u, v = u + random * problem.thermal, v + random / np.sqrt(mass)
    state = {"u": u, "v": v, "r": r, "temperature": mass * v**2, "flux": -r * v, "t": 0.0}
    state["energy"] = (mass * v**2 + r**2 + np.roll(r, 1, axis=1) ** 2) / 2
    for name in own:
        observable = problem.measured[name]
        values = state | observable.constants(chain, np.array(chain.sites))
        try:
            observable.formula.check_finite(
                values, "at t = 0, in the state that the chain starts in"
            )
        except InputError as error:
            raise InputError(error.message, f"observables.{name}") from None
