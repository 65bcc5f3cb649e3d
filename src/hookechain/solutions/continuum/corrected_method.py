"""The record of the continuum solution that keeps the standing wave at the end."""

from dataclasses import replace
from functools import partial

from hookechain.model.problem import Problem
from hookechain.model.support import RING
from hookechain.solutions.continuum.cost import estimate
from hookechain.solutions.continuum.method import CONTINUUM
from hookechain.solutions.solution import Result


def _compute(problem: Problem) -> Result:
    from hookechain.solutions.continuum import corrected, validity

    return validity.checked_result(problem, "corrected", corrected.solve)


CORRECTED = replace(
    CONTINUUM,
    name="corrected",
    supports=CONTINUUM.supports - {RING},
    reasons={**CONTINUUM.reasons, RING: "a ring has no free end"},
    cost=partial(estimate, standing=True),
    compute=_compute,
)
