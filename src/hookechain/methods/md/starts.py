"""The state at t = 0: Eq. 3's random velocities, a thermal start's stretches, and any motion."""

import hashlib
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from hookechain.errors import InputError, only_words
from hookechain.methods.md.ensemble import Ensemble
from hookechain.model import Floats, gibbs, heating, lattice
from hookechain.model.drive import wall_positions
from hookechain.model.heating import HeatedParticles
from hookechain.model.motion import Motion
from hookechain.model.problem import Problem


def _uniform_numbers(stream_name: str, realizations: range, count: int) -> Floats:
    """Realization i reads the stream's i-th stretch of so many numbers."""
    key = hashlib.sha256(stream_name.encode()).digest()
    stream = np.random.PCG64DXSM(int.from_bytes(key, "big"))
    stream.advance(realizations.start * count)
    bits = stream.random_raw((len(realizations), count))
    return np.asarray(((bits >> np.uint64(12)) + 0.5) / 2.0**52)


def _normal(uniform: Floats) -> Floats:
    """One number for each value, so that a stream can be skipped along."""
    return np.asarray(scipy.special.ndtri(uniform))


def initial_velocities(ensemble: Ensemble, sources: HeatedParticles, realizations: range) -> Floats:
    """Eq. 3: sqrt(m)·v of the heated particles, a row per realization.

    The seed and the experiment's name pick the stream.
    """
    problem = ensemble.problem
    uniform = _uniform_numbers(f"{ensemble.seed}/{ensemble.name}", realizations, sources.draws)
    if problem.thermal or problem.velocities.distribution == "normal":
        rho = _normal(uniform)
    else:
        rho = np.sqrt(3.0) * (2 * uniform - 1)
    velocities: Floats = rho[:, sources.draw] * sources.amplitude
    return velocities


class Start(NamedTuple):
    """What is added to the random velocities, with a row for each realization."""

    velocity: Floats
    stretch: Floats  # of the N+1 bonds
    displacement: Floats

    def rows(self, rows: slice) -> "Start":
        return Start(*(values[rows] for values in self))


class Starts:
    """Of a problem with a thermal start or with motion."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        problem = ensemble.problem
        self._chain = chain = problem.chain
        self._moved, self._velocity = (problem.motion or Motion()).arrays(chain)
        self._temperature = heating.bond_temperatures(problem) * problem.thermal
        springs = lattice.bonds(chain)
        anharmonic = lattice.follows_bond_law(chain) & (
            problem.thermal and not chain.bond_law.harmonic
        )
        self._linear = np.flatnonzero((self._temperature > 0) & ~anharmonic)
        self._spread = np.sqrt(self._temperature[self._linear] / springs[self._linear])
        # The anharmonic bonds, by their temperature and their constants.
        self._kinds: dict[tuple[float, ...], list[int]] = defaultdict(list)
        bonds = np.flatnonzero(anharmonic)
        table = np.vstack([self._temperature, lattice.bond_constants(chain)])[:, bonds]
        for bond, kind in zip(bonds.tolist(), table.T.tolist(), strict=True):
            self._kinds[tuple(kind)].append(bond)

    def of(self, realizations: range) -> Start:
        chain, ensemble = self._chain, self._ensemble
        stretch = np.zeros((len(realizations), chain.size + 1))
        if ensemble.problem.thermal:
            uniform = _uniform_numbers(
                f"stretch {ensemble.seed}/{ensemble.name}", realizations, chain.size + 1
            )
            stretch[:, self._linear] = _normal(uniform[:, self._linear]) * self._spread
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
        velocity = np.broadcast_to(self._velocity, displacement.shape)
        stretch += lattice.stretches(chain, self._moved, wall_positions(ensemble.problem.drives, 0))
        return Start(velocity, stretch, displacement + self._moved)

    @cached_property
    def gibbs_means(self) -> dict[str, Floats]:
        """Of each variable that has one other than 0, along a ring in equilibrium."""
        energy = self._temperature / 2
        for kind, bonds in self._kinds.items():
            energy[bonds] = gibbs.table_of(self._chain.bond_law, kind[1:], kind[0]).mean_energy
        return {"energy": np.tile((self._temperature[1:] + energy[1:] + energy[:-1]) / 2, (2, 1))}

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
