"""What a thermal start and motion add to the pulse of random velocities.

The chain is linear. So random stretches add their own responses to Eq. 13's sum, and motion adds
one solution of Newton's equations, which is also the mean of any realization.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.evolution import BySpan
from hookechain.methods.exact.flow import MovingStates
from hookechain.methods.exact.limits import MOST_FOR_DENSE_MOTION, extent_of, prefers_dense_matrix
from hookechain.methods.exact.responses import Kind, Route, check_known
from hookechain.model import Floats, Ints, heating, lattice
from hookechain.model.chain import Chain
from hookechain.model.motion import Motion
from hookechain.model.observables import components_read
from hookechain.model.problem import Problem


class RandomStretches(Route):
    """A column of exp(A·t) for each warm bond, or for each observed row if those are fewer."""

    def __init__(self, problem: Problem, sites: Ints) -> None:
        chain = problem.chain
        # On a ring the first of the N+1 bonds is the last one again.
        temperature = heating.bond_temperatures(problem)[int(chain.ring) :]
        warm = np.flatnonzero(temperature)
        self._equations = equations = Equations(chain, extent_of(problem))
        self._amplitudes = np.sqrt(temperature[warm])[:, None]
        stretched = equations.rows("bond", chain.sites.start + warm - (not chain.ring))
        parts = components_read(chain, problem.observables)
        observed = np.unique([equations.rows(part.kind, sites + part.shift) for part in parts])
        observed = observed[observed < equations.length]
        self._observed = observed if 0 < len(observed) < len(stretched) else None
        start, rows = (stretched, None) if self._observed is None else (observed, stretched)
        self._states = MovingStates(
            equations, equations.units(start), rows, prefers_dense_matrix(problem)
        )

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        if self._observed is None:
            yield self._amplitudes * self._states.field(kind, time, sites).T
            return
        # As in `ObservedFlow`, a row is its column with the other sign between spring and particle.
        responses = np.pad(self._states.at(time), ((0, 0), (0, 1)))
        columns = np.searchsorted(self._observed, self._equations.rows(kind, sites))
        yield self._amplitudes * responses[:, columns] * (-1 if kind == "velocity" else 1)


class LastingStretch(Route):
    """What friction leaves of a ring's random stretches: their sum, which cannot change.

    In the end all bonds have one tension, that sum over the ring's compliance.
    """

    def __init__(self, problem: Problem) -> None:
        self._chain = problem.chain
        springs = lattice.bonds(problem.chain)[1:]
        variance = np.sum(heating.bond_temperatures(problem)[1:] / springs)
        self._stretches = np.sqrt(variance / springs) / np.sum(1 / springs)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        check_known(kind, "velocity", "bond", "foundation")
        bonds = (sites - self._chain.sites.start) % self._chain.size
        yield self._stretches[None, bonds] * (kind == "bond")


class MeanMotion(Route):
    """Its one response is no random number's. It is asked for ascending times."""

    def __init__(self, chain: Chain, motion: Motion) -> None:
        self._chain = chain
        self._mass = lattice.masses_and_springs(chain)[0]
        self._damping = (chain.friction or 0.0) * self._mass
        self._damping[[0, -1]] += [wall.damping for wall in chain.walls]
        # The state is rate·u and then v, which keeps the matrix balanced.
        size, rate = chain.size, chain.rate
        stretching = scipy.sparse.eye_array(size + 1, size) - scipy.sparse.eye_array(
            size + 1, size, k=-1
        )
        springs = lattice.bonds(chain)
        if chain.ring:
            stretching = stretching + scipy.sparse.eye_array(size + 1, size, k=-size)
            springs = np.append(0, springs[1:])
        stiffness = stretching.T @ scipy.sparse.diags_array(
            springs
        ) @ stretching + scipy.sparse.diags_array(lattice.foundations(chain))
        pulled = -scipy.sparse.diags_array(1 / (rate * self._mass)) @ stiffness
        slowed = scipy.sparse.diags_array(-self._damping / self._mass)
        self._matrix = scipy.sparse.block_array(
            [[None, rate * scipy.sparse.eye_array(size)], [pulled, slowed]]
        ).tocsr()
        self._at_start = motion.arrays(chain)
        self._time = 0.0
        self._state = np.append(rate * self._at_start[0], self._at_start[1])
        self._exponential = BySpan(lambda span: scipy.linalg.expm(span * self._matrix.toarray()))

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        chain = self._chain
        u, v = self._at(time)
        index = sites - chain.sites.start
        if kind == "bond":
            yield (np.sqrt(lattice.bonds(chain)) * lattice.stretches(chain, u))[None, index + 1]
            return
        values = {"velocity": np.sqrt(self._mass) * v, "displacement": u}
        values["foundation"] = np.sqrt(lattice.foundations(chain)) * u
        yield values[kind][None, index % chain.size]

    def _at(self, time: float) -> tuple[Floats, Floats]:
        chain = self._chain
        if time == np.inf:
            return self._at_rest(), np.zeros(chain.size)
        if time > self._time:
            self._state = self._moved(time - self._time, time)
            self._time = time
        return self._state[: chain.size] / chain.rate, self._state[chain.size :]

    def _moved(self, span: float, time: float) -> Floats:
        if self._chain.size <= MOST_FOR_DENSE_MOTION:
            return np.asarray(self._exponential(span, time) @ self._state)
        # Over a longer step SciPy would estimate norms with random numbers.
        steps = math.ceil(span * abs(self._matrix).sum(axis=0).max() / 40)
        state = self._state
        for _ in range(steps):
            state = scipy.sparse.linalg.expm_multiply(
                span / steps * self._matrix, state, traceA=0.0
            )
        return state

    def _at_rest(self) -> Floats:
        """If nothing holds the chain, Σ (m·v + damping·u) is conserved and says where it stops."""
        chain = self._chain
        u, v = self._at_start
        if chain.pinned or any(wall.spring for wall in chain.walls):
            return np.zeros(chain.size)
        return np.full(chain.size, (self._mass @ v + self._damping @ u) / self._damping.sum())
