"""What the exact solution supports, what it costs and how it is found."""

from hookechain.model.observables import Observable
from hookechain.model.problem import Problem
from hookechain.model.support import BASICS, MATERIALS, NOISE, OWN_FOUNDATIONS, RING, STARTS, STEADY
from hookechain.solutions.exact import choice
from hookechain.solutions.exact.extent import too_large
from hookechain.solutions.solution import HARMONIC_ONLY, Result, Solution


def _gives(name: str, observable: Observable) -> bool:
    return observable.degree in (1, 2)


def _compute(problem: Problem) -> Result:
    from hookechain.lattice import grid
    from hookechain.solutions.exact import exact

    points = grid.wanted_points(problem)
    found = exact.solve(problem, points, split_at=problem.snapshots)
    facts = {"warnings": exact.warnings(problem), "split": exact.split_definitions(problem)}
    return Result(points._asdict() | found, facts)


EXACT = Solution(
    name="exact",
    supports=BASICS | NOISE | STARTS | {RING, MATERIALS, OWN_FOUNDATIONS, STEADY, "average"},
    reasons=HARMONIC_ONLY,
    too_large=too_large,
    gives=_gives,
    cost=choice.estimate,
    compute=_compute,
)
