"""Eq. 13 for any finite harmonic chain, by its normal modes."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh, eigh_tridiagonal

from hookechain import grid
from hookechain.grid import Floats, Ints
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.solutions.route import Kind, Route


def normal_modes(chain: Chain) -> tuple[Floats, Floats]:
    """The frequencies, and as columns the modes, of the mass-weighted stiffness matrix."""
    mass, springs = grid.masses_and_springs(chain)
    diagonal = (springs + np.roll(springs, 1)) / mass
    coupling = -springs / np.sqrt(mass * np.roll(mass, -1))
    if chain.ring:
        index = np.arange(chain.size)
        matrix = np.diag(diagonal)
        matrix[index, np.roll(index, -1)] += coupling
        matrix[np.roll(index, -1), index] += coupling
        squares, shapes = eigh(matrix, overwrite_a=True)
    else:
        squares, shapes = eigh_tridiagonal(diagonal, coupling[:-1])
    squares[0] = 0.0  # the rigid translation; a square root would magnify its rounding
    return np.sqrt(np.maximum(squares, 0.0)), shapes


class ModeSum(Route):
    """Σ_j T_j⁰·G_nj² with G = Q·cos(√Λ·t)·Qᵀ, and the same with the sine."""

    def __init__(self, problem: Problem) -> None:
        self._first = problem.chain.sites.start
        self._frequency, self._shapes = normal_modes(problem.chain)
        sources = grid.sources(problem)
        self._excitation = np.zeros((sources.draws, problem.chain.size))
        kicks = sources.amplitude[:, None] * self._shapes[sources.site - self._first]
        np.add.at(self._excitation, sources.draw, kicks)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        wave = (np.cos if kind == "velocity" else np.sin)(self._frequency * time)
        yield self._excitation @ (self._shapes[sites - self._first] * wave).T
