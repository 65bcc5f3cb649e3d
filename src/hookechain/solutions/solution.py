"""The record of an analytic method. Planning a run reads these, so they import no NumPy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from hookechain.model import doubts
from hookechain.model.problem import Problem
from hookechain.model.support import NOT_HARMONIC, Method

HARMONIC_ONLY = {key: f"it {reason}" for key, reason in NOT_HARMONIC.items()}


class Estimate(NamedTuple):
    """On one core of a Zen 3."""

    seconds: float
    megabytes: float


class Result(NamedTuple):
    """A table with a row for each wanted point, and what its metadata must say."""

    columns: dict[str, Any]
    facts: dict[str, Any]  # "warnings" is always among them


@dataclass(frozen=True, kw_only=True)
class Solution(Method):
    cost: Callable[[Problem], Estimate]
    compute: Callable[[Problem], Result]

    def solve(self, problem: Problem) -> Result:
        """The one way in, for the API and for the pipeline's jobs."""
        beforehand = doubts.warnings(problem)
        if missing := self.left_out(problem):
            given = [name for name in problem.observables or () if name not in missing]
            problem = problem.model_copy(update={"observables": given})
        columns, facts = self.compute(problem)
        return Result(columns, facts | {"warnings": beforehand + facts["warnings"]})
