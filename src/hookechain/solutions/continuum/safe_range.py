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
    """Heat over height, for one hump: 2·ΣT / Σ|ΔT|."""
    return float(2 * initial.sum() / np.abs(np.diff(initial, prepend=0, append=0)).sum())


def is_safe(problem: Problem, time: float) -> bool:
    """A wide, young pulse on a chain that stands for an infinite one, with no other force."""
    chain = problem.chain
    wall = problem.chain.walls[0]
    simple = not (problem.driven or chain.friction or chain.foundation)
    if not (simple and problem.velocities.mirror == "none" and time < np.inf):
        return False
    if wall.spring > chain.parts[0].stiffness or particles_needed(problem, time) > chain.size:
        return False
    size = width(grid.initial_temperature(problem))
    run = chain.sound_speed * time
    rings = "flux" in problem.quantities and run < _LEAST_RUN
    return size >= _LEAST_WIDTH and run <= _OLDEST * size**2 and not rings
