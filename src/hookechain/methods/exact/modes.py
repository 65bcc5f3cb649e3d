"""Eq. 13 for any finite harmonic chain with no damping, by its normal modes."""

from collections.abc import Iterator

import numpy as np
import scipy

from hookechain.methods.exact.limits import needs_precise_modes
from hookechain.methods.exact.responses import Kind, Route, check_known
from hookechain.model import Floats, Ints, heating, lattice
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem


def normal_modes(chain: Chain) -> tuple[Floats, Floats]:
    """The frequencies, and as columns the modes, of the mass-weighted stiffness matrix."""
    mass, springs = lattice.masses_and_springs(chain)
    bonds = lattice.bonds(chain)
    diagonal = (bonds[:-1] + bonds[1:] + lattice.foundations(chain)) / mass
    coupling = -springs / np.sqrt(mass * np.roll(mass, -1))
    if chain.ring:
        index = np.arange(chain.size)
        matrix = np.diag(diagonal)
        matrix[index, np.roll(index, -1)] += coupling
        matrix[np.roll(index, -1), index] += coupling
        squares, shapes = scipy.linalg.eigh(matrix, overwrite_a=True)
    else:
        squares, shapes = scipy.linalg.eigh_tridiagonal(diagonal, coupling[:-1])
    if all(wall.free for wall in chain.walls) and not chain.pinned:
        squares[0] = 0.0  # the rigid translation; a square root would magnify its rounding
    return np.sqrt(np.maximum(squares, 0.0)), shapes


def _stretches(chain: Chain, shapes: Floats) -> Floats:
    """sqrt(c)·r of the N+1 bonds, for columns of sqrt(m)·u."""
    u = shapes / np.sqrt(lattice.masses_and_springs(chain)[0])[:, None]
    beyond = np.pad(u, ((1, 1), (0, 0)), "wrap" if chain.ring else "constant")
    stretches: Floats = np.sqrt(lattice.bonds(chain))[:, None] * np.diff(beyond, axis=0)
    return stretches


def _precise_modes(chain: Chain) -> tuple[Floats, Floats, Floats]:
    """The same from the matrix's square root, which rounds ω and not ω². It takes longer."""
    root = _stretches(chain, np.eye(chain.size))[chain.ring :]
    count = len(root)
    if chain.pinned:
        root = np.vstack([root, np.diag(_pinning(chain))])
    springs, frequency, shapes = scipy.linalg.svd(root, full_matrices=False, overwrite_a=True)
    bonds = np.pad(springs[:count] * frequency, ((int(chain.ring), 0), (0, 0)), "wrap")
    return frequency, shapes.T, bonds


def _pinning(chain: Chain) -> Floats:
    """sqrt(d)·u over sqrt(m)·u, for each particle."""
    return np.sqrt(lattice.foundations(chain) / lattice.masses_and_springs(chain)[0])


class ModeSum(Route):
    """G = Q·cos(√Λ·t)·Qᵀ, and the same with the sine."""

    def __init__(self, problem: Problem) -> None:
        self._chain = chain = problem.chain
        self._bonds = None
        if needs_precise_modes(problem):
            self._frequency, self._shapes, self._bonds = _precise_modes(chain)
        else:
            self._frequency, self._shapes = normal_modes(chain)
        heated = heating.heated_particles(problem)
        self._excitation = heated.by_draw(self._shapes[heated.site - chain.sites.start])

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        check_known(kind, "velocity", "sine", "bond", "foundation")
        index, phase = sites - self._chain.sites.start, self._frequency * time
        if kind == "bond":
            if self._bonds is None:
                self._bonds = _stretches(self._chain, self._shapes)
            modes = self._bonds[index + 1] * (time * np.sinc(phase / np.pi))
        elif kind == "foundation":
            moved = _pinning(self._chain)[index, None] * self._shapes[index]
            modes = moved * (time * np.sinc(phase / np.pi))
        else:
            wave = np.cos(phase) if kind == "velocity" else np.sin(phase)
            modes = self._shapes[index % self._chain.size] * wave
        yield self._excitation @ modes.T
