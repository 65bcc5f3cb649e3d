"""What jobs are expected to need. The rates are several times slower than those measured."""

import math
from typing import NamedTuple

from hookechain.md.ensemble import PRODUCT_COST, Ensemble
from hookechain.model.problem import Problem
from hookechain.model.profile import Gaussian, Table

_PARTICLE_STEPS_PER_SECOND = 2e8
_TERMS_PER_SECOND = {"exact": 5e7, "continuum": 3e6, "corrected": 2e6}
_BASE_MINUTES = 5
_BASE_MEGABYTES = 1000
_MAP_POINTS = 40_000


class Cost(NamedTuple):
    """Beyond starting Python and its libraries."""

    seconds: float = 0.0
    megabytes: float = 0.0

    def runtime(self, attempt: int) -> int:
        """In minutes. Like the memory, it doubles with each retry."""
        return math.ceil(_BASE_MINUTES + self.seconds / 60) << (attempt - 1)

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(_BASE_MEGABYTES + self.megabytes) << (attempt - 1)

    @property
    def trivial(self) -> bool:
        """Small enough for a cluster's submit node."""
        return self.seconds < 30 and self.megabytes < 500


def tables(rows: float) -> Cost:
    """Reading, comparing or drawing this many rows."""
    return Cost(rows / 2e5, rows * 300 / 1e6)


def md(ensemble: Ensemble, stepped: int, multiplied: int) -> Cost:
    """Stepping some trajectories, and getting others from the response matrix."""
    problem = ensemble.problem
    response = ensemble.kicks * problem.points if multiplied else 0
    work: float = stepped * (ensemble.particle_steps + 10 * problem.points)
    work += multiplied * (PRODUCT_COST * response + 4 * problem.points + 10 * ensemble.kicks)
    memory = 300 * (problem.chain.size + problem.points) + 32 * response
    return Cost(work / _PARTICLE_STEPS_PER_SECOND, memory / 1e6)


def solution(method: str, problem: Problem, on_map: bool = False) -> Cost:
    """A sum of some terms for each point, and for `exact` a table for each time."""
    size, points = problem.chain.size, _MAP_POINTS if on_map else problem.points
    terms = len(problem.heated)
    if method != "exact" and not isinstance(problem.profile, Gaussian | Table):
        terms = 1
    elif method == "continuum":
        terms = len(problem.profile.rows) if isinstance(problem.profile, Table) else 50
    seconds, memory = points * terms / _TERMS_PER_SECOND[method], 300.0 * (size + points)
    if method == "exact":
        times = len(problem.snapshots) + (problem.history.count if problem.history else 0)
        seconds += (100 if on_map else times) * (5e-4 + 2e-7 * size)
        memory += 1000 * problem.chain.sound_speed * min(problem.duration, size)
        if not problem.chain.uniform:
            seconds += (size**3 + points * terms * size) / 2e9
            memory += 48 * size**2
    return Cost(seconds, memory / 1e6)
