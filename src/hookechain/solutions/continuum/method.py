"""What the paper's continuum solution supports, what it costs and how it is found."""

from functools import partial

from hookechain.model.observables import Observable
from hookechain.model.problem import Problem
from hookechain.model.support import BASICS, MATERIALS, NOISE, OWN_FOUNDATIONS, RING, STARTS, STEADY
from hookechain.solutions.continuum.cost import estimate
from hookechain.solutions.continuum.work import too_large
from hookechain.solutions.solution import HARMONIC_ONLY, Result, Solution


def _gives(name: str, observable: Observable) -> bool:
    """Each needs a derivation of its own."""
    return name in ("flux", "energy")


def _compute(problem: Problem) -> Result:
    from hookechain.solutions.continuum import continuum, validity

    return validity.checked_result(problem, "continuum", continuum.solve)


CONTINUUM = Solution(
    name="continuum",
    supports=BASICS | NOISE | {RING, STEADY, "average"},
    reasons=HARMONIC_ONLY
    | dict.fromkeys((MATERIALS, OWN_FOUNDATIONS), "it holds for uniform chains only")
    | dict.fromkeys(STARTS, "it starts only from random velocities"),
    too_large=too_large,
    gives=_gives,
    cost=partial(estimate, standing=False),
    compute=_compute,
)
