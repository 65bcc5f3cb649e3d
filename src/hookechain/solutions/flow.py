"""Eq. 13 for an open chain with dashpots, or too long for its modes: by the matrix exponential.

The state y alternates sqrt(c)·r of a bond and sqrt(m)·v of a particle, from wall to wall, so that
|y|²/2 is the energy and ẏ = A·y has a tridiagonal A.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.linalg import expm
from scipy.sparse import diags_array

from hookechain import grid
from hookechain.grid import Floats, Ints
from hookechain.model.problem import Problem
from hookechain.solutions.route import Kind, Route

_LONGEST_STEP = 4.0  # in units of 1/|A|: the series then loses one digit to cancellation


class Flow(Route):
    def __init__(self, problem: Problem) -> None:
        chain, size = problem.chain, problem.extent
        mass, bonds = grid.masses_and_springs(chain)[0][:size], grid.bonds(chain)[: size + 1]
        coupling = np.sqrt(np.c_[bonds[:-1], bonds[1:]] / mass[:, None]).ravel()
        damping = np.zeros(2 * size + 1)
        damping[1] = chain.walls[0].damping / mass[0]
        damping[-2] = chain.walls[1].damping / mass[-1] * (size == chain.size)
        self._matrix = diags_array(
            [-coupling, -damping, coupling], offsets=(-1, 0, 1), format="csr"
        )
        self._rate, self._dense = problem.rate, problem.dense
        self._exponential = lru_cache(maxsize=4)(lambda span: expm(span * self._matrix.toarray()))
        sources = grid.sources(problem)
        self._start = np.zeros((2 * size + 1, sources.draws))
        self._start[2 * sources.site + 1, sources.draw] = sources.amplitude
        self._time, self._span, self._state = 0.0, 0.0, self._start

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        self._advance(time)
        rows = 2 * sites + (2 if kind == "stretch" else 1)
        waves = self._state.take(rows, axis=0, mode="clip").T * (rows < len(self._state))
        yield waves * np.nan if kind == "sine" else waves  # Eq. 17 needs modes that do not decay

    def _advance(self, time: float) -> None:
        if time < self._time:
            self._time, self._state = 0.0, self._start
        span, self._time = time - self._time, time
        if span and self._dense:
            # A history's intervals differ in their last digits, and share one exponential.
            self._span = self._span if abs(span - self._span) < 1e-15 * time else span
            self._state = self._exponential(self._span) @ self._state
        elif span:
            steps = math.ceil(self._rate * span / _LONGEST_STEP)
            for _ in range(steps):
                self._state = self._series(span / steps)

    def _series(self, span: float) -> Floats:
        """Taylor's, until its terms are below rounding."""
        total, term, order, bound = self._state.copy(), self._state, 0, 1.0
        while bound > 1e-17:
            order += 1
            bound *= self._rate * span / order
            term = self._matrix @ term
            term *= span / order
            total += term
        return total
