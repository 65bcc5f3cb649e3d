"""Eq. 13 for a chain that repeats a cell, with any ends. A uniform chain's cell is one particle.

Waves in such a chain are plane waves, which an end only reflects. So between given places in the
cells ν and μ, the response is f(ν - μ) + g(ν + μ), as in Eq. 11. Kicks of the first two heated
cells and of the last two give all of f and g.
"""

from collections.abc import Iterator

import numpy as np

from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.flow import MovingStates, ObservedFlow
from hookechain.methods.exact.responses import Kind, Route, sums_of_windows
from hookechain.model import Floats, Ints, heating
from hookechain.model.problem import Problem


def _direct_and_reflected(kicked: Floats, gap: int) -> tuple[Floats, Floats]:
    """f from ν - μ = -gap on and g from ν + μ = 0 on, with μ counted from the first heated cell.

    kicked[i, ν] is the response of cell ν to a kick of cell μ = 0, 1, gap - 1 or gap.
    """
    first, second, last_but_one, last = kicked
    count = len(first)
    # Moving both cells on by one leaves f as it is, and moves g on by two.
    rises = np.zeros((count + gap, *first.shape[1:]))
    rises[gap + 1 :] = last[1:] - last_but_one[:-1]
    rises[2 : count + 1] = second[1:] - first[:-1]
    g = np.empty_like(rises)
    g[::2] = np.cumsum(rises[::2], axis=0)
    g[1::2] = np.cumsum(rises[1::2], axis=0)
    f = np.empty_like(rises)
    f[:count] = last - g[gap:]
    f[gap:] = first - g[:count]
    return f, g


class CellSum(Route):
    def __init__(self, problem: Problem, size: int) -> None:
        """Heat must stay on the first `size` particles, which are whole cells."""
        chain = problem.chain
        self._cell = problem.chain.cell
        self._chain = chain
        self._equations = Equations(chain, size)
        sites, self._amplitudes = heating.heated_particles(problem).in_pairs()
        cells, self._places = np.divmod(sites - chain.sites.start, self._cell)
        first = min(cells.min(), size // self._cell - 2)
        self._cells = cells - first
        self._gap = max(cells.max() - first, 1)
        kicked = first + np.array([0, 1, self._gap - 1, self._gap])
        sites = chain.sites.start + np.add.outer(self._cell * kicked, np.arange(self._cell))
        self._columns = MovingStates(self._equations, self._equations.kicks(sites.ravel()), None)

        # The springs to the walls break the pattern, and with them the last cell's other springs.
        self._odd_springs = np.r_[-1, np.arange(size - self._cell, size)]
        self._at_walls = ObservedFlow(problem, [("bond", self._odd_springs)], size)

    def waves(self, kind: Kind, time: float, sites: Ints) -> Iterator[Floats]:
        chain = self._chain
        index = sites - self._chain.sites.start
        size = chain.size if kind == "sine" else self._equations.size
        walled = kind == "bond" and not chain.ring
        if walled:
            size -= self._cell
        if chain.ring:
            index = index % size
        table, starts = self._tables(kind, time, size)
        irregular = (index < 0) | (index >= size)
        odd = np.isin(index, self._odd_springs) & walled
        at_walls = next(self._at_walls.waves(kind, time, sites[odd])) if odd.any() else None
        done = 0
        for block in sums_of_windows(table, starts, np.tile(self._amplitudes, (2, 1)), index):
            np.copyto(block, 0.0, where=irregular)  # many times quicker than indexing
            if at_walls is not None:
                block[:, odd] = at_walls[done : done + len(block)]
            done += len(block)
            yield block

    def _tables(self, kind: Kind, time: float, size: int) -> tuple[Floats, Ints]:
        """All of f and g in one row, and where in it each kick's response of particle 0 is."""
        cell, chain = self._cell, self._chain
        field = self._columns.field(kind, time, np.arange(size) + chain.sites.start)
        # The axes become: the kicked cell, the observed cell, its place, the kick's place.
        kicked = field.reshape(-1, cell, 4, cell).transpose(2, 0, 1, 3)
        f, g = _direct_and_reflected(kicked, self._gap)
        tables = np.stack([f, g]).transpose(0, 3, 1, 2)
        length = len(f) * cell
        direct = self._places * length + (self._gap - self._cells) * cell
        reflected = (cell + self._places) * length + self._cells * cell
        # With room for the sites beyond the pattern, whose values are then replaced.
        table = np.pad(tables.ravel(), (1, chain.size + 1 - size))
        return table, 1 + np.concatenate([direct, reflected])
