"""Eq. 13 for any harmonic chain, by following some columns of exp(A·t) through time."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints
from hookechain.model.problem import Problem
from hookechain.solutions.exact import routes
from hookechain.solutions.exact.equations import Equations
from hookechain.solutions.exact.evolution import DenseEvolution, Evolution
from hookechain.solutions.exact.extent import extent_of
from hookechain.solutions.exact.interface import Kind, Route
from hookechain.solutions.exact.undamped import sine_of


def kicks_of_draws(problem: Problem, motion: Equations) -> csr_array:
    """The starting state that each random number gives, as a column."""
    heated = grid.heated_particles(problem)
    entries = heated.amplitude, (motion.rows("velocity", heated.site), heated.draw)
    return csr_array(entries, shape=(motion.length, heated.draws))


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
        if not routes.has_sine(chain):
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
        dense = routes.prefers_dense_matrix(problem) if dense is None else dense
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
        self._heated = grid.heated_particles(problem)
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
