"""The range in which a continuum solution is known to hold, without comparing it.

benchmarks/calibration.py tests these limits, and docs/ends.md has its result.
"""

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats
from hookechain.model.problem import Problem
from hookechain.model.reach import particles_needed

_LEAST_WIDTH = 30
_LEAST_RUN = 50  # before that, a flux still rings
_OLDEST = 1 / 20  # the distance that sound has run, over the width squared


def width(initial: Floats) -> float:
    """That of a rectangle, by the sums of the heights and by those of their squares.

    The squares show a narrow, hot spot on a faint background that holds most of the heat.
    """
    rises = np.diff(initial, prepend=0, append=0)
    return float(2 * min(initial.sum() / np.abs(rises).sum(), initial @ initial / (rises @ rises)))


def is_safe(problem: Problem, time: float) -> bool:
    """A wide, young pulse on a chain that stands for an infinite one, with no other force."""
    chain = problem.chain
    wall = problem.chain.walls[0]
    simple = not (problem.driven or chain.friction or chain.foundation)
    if not (simple and problem.velocities.mirror == "none" and time < np.inf):
        return False
    if wall.spring > chain.parts[0].stiffness or particles_needed(problem, time) > chain.size:
        return False
    initial = grid.initial_temperature(problem)
    size = width(np.roll(initial, -initial.argmin()) if chain.ring else initial)
    run = chain.sound_speed * time
    rings = "flux" in problem.quantities and run < _LEAST_RUN
    return size >= _LEAST_WIDTH and run <= _OLDEST * size**2 and not rings
