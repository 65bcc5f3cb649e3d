"""Eq. 13 for any harmonic chain, by following some columns of exp(A·t) through time."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from hookechain.methods.exact import limits
from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.evolution import DenseEvolution, Evolution
from hookechain.methods.exact.limits import extent_of, lowest_frequency
from hookechain.methods.exact.responses import Kind, Route
from hookechain.model import Floats, Ints, heating
from hookechain.model.problem import Problem

# With s = lowest·sinh(u), the midpoint rule in u has an error of exp(-π²/step) for every mode.
_STEP = 0.3
_FAR = 2e4  # times the top frequency: beyond that, (K + s²)^-1 is 1/s²


def sine_of(motion: Equations, states: Floats) -> Floats:
    """A row for each particle. `states` has a column for each kick, at some time after it."""
    pull = motion.matrix[motion.velocities]
    stiffness = (pull @ pull.T).tocsr()
    order = np.arange(motion.size)
    if motion.chain.ring:  # numbered 0, N-1, 1, N-2, …, a ring's matrix is banded too
        order = np.c_[order, order[::-1]].ravel()[: motion.size]
    stiffness = stiffness[order][:, order]
    force = np.asfortranarray(-(pull @ states)[order])
    width = int(np.abs(np.subtract(*stiffness.nonzero())).max())
    bands = np.array([np.pad(stiffness.diagonal(-k), (0, k)) for k in range(width + 1)])
    diagonal = bands[0].copy()

    lowest = lowest_frequency(motion.chain)
    total = np.zeros_like(force)
    u = np.arange(_STEP / 2, 70, _STEP)
    nodes = lowest * np.sinh(u)
    weights = 2 / np.pi * _STEP * lowest * np.cosh(u)
    near = nodes < _FAR * motion.chain.top_frequency
    for node, weight in zip(nodes[near], weights[near], strict=True):
        bands[0] = diagonal + node**2
        total += weight * scipy.linalg.solveh_banded(bands, force, lower=True, check_finite=False)
    total += np.sum(weights[~near] / nodes[~near] ** 2) * force
    return total[np.argsort(order)]


def kicks_of_draws(problem: Problem, motion: Equations) -> "scipy.sparse.csr_array":
    """The starting state that each random number gives, as a column."""
    heated = heating.heated_particles(problem)
    entries = heated.amplitude, (motion.rows("velocity", heated.site), heated.draw)
    return scipy.sparse.csr_array(entries, shape=(motion.length, heated.draws))


class MovingStates:
    """Some starting states, and their rows at the time that was last asked for."""

    def __init__(
        self, motion: Equations, start: Any, rows: Ints | None, dense: bool = False
    ) -> None:
        """Only `rows` will be read; None is all of them."""
        self._equations = motion
        # One more row, which is always zero, stands for the particles that no wave reaches.
        rows = np.arange(motion.length + 1) if rows is None else rows
        self._evolution = (DenseEvolution if dense else Evolution)(motion, start, rows)
        self._time = -1.0
        self._state = np.empty((0, 0))

    def at(self, time: float) -> Floats:
        if time != self._time:
            self._state = self._evolution.at(time)
            self._time = time
        return self._state

    def field(self, kind: Kind, time: float, sites: Ints) -> Floats:
        """A row for each site."""
        state = self.at(time)
        chain = self._equations.chain
        if kind != "sine":
            return state[self._equations.rows(kind, sites)]
        if not limits.has_sine(chain):
            return np.full((len(sites), state.shape[1]), np.nan)
        # The sine has no front, so it needs the whole chain.
        whole = self._equations if self._equations.size == chain.size else Equations(chain)
        at_rest = whole.length - self._equations.length
        sine = sine_of(whole, np.pad(state[:-1], ((0, at_rest), (0, 0))))
        return sine[(sites - chain.sites.start) % chain.size]


class Flow(Route):
    """A column for each random number."""

    def __init__(
        self, problem: Problem, dense: bool | None = None, size: int | None = None
    ) -> None:
        """Heat must stay on the first `size` particles."""
        motion = Equations(problem.chain, size or extent_of(problem))
        dense = limits.prefers_dense_matrix(problem) if dense is None else dense
        self._columns = MovingStates(motion, kicks_of_draws(problem, motion), None, dense)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        yield self._columns.field(kind, time, sites).T


class ObservedFlow(Route):
    """A column for each observed row of the state, however many particles are heated.

    Reversing all velocities turns A into its transpose. So a row of exp(A·t) is its column, with
    the other sign between a spring and a particle.
    """

    def __init__(self, problem: Problem, observed: list[tuple[Kind, Ints]], size: int) -> None:
        self._equations = motion = Equations(problem.chain, size)
        self._heated = heating.heated_particles(problem)
        rows = np.concatenate([motion.rows(kind, sites) for kind, sites in observed])
        self._rows = np.unique(rows[rows < motion.length])
        self._time = -1.0
        self._responses = np.zeros((self._heated.draws, len(self._rows) + 1))

    @cached_property
    def _columns(self) -> MovingStates:
        kicked = self._equations.rows("velocity", self._heated.site)
        return MovingStates(self._equations, self._equations.units(self._rows), kicked)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        if time != self._time and len(self._rows):
            self._time = time
            self._responses[:, :-1] = self._heated.by_draw(self._columns.at(time))
        columns = np.searchsorted(self._rows, self._equations.rows(kind, sites))
        responses = self._responses[:, columns]
        yield responses if kind == "velocity" else -responses
