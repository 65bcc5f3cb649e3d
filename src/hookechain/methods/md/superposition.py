"""The superposition engine. On a harmonic chain the integrator is a linear map."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hookechain.methods.md.threads import in_order
from hookechain.model import Floats

# Maps initial velocities, a row per realization, to velocities at the points and an energy drift.
Propagate = Callable[[Floats], tuple[Floats, float]]
_KICKS_AT_ONCE = 16


@dataclass(frozen=True)
class Superposition:
    """Stands in for the direct engine, given its response to a kick of each heated particle."""

    response: Floats
    energy_drift: float

    @classmethod
    def measure(
        cls,
        direct: Propagate,
        heated: int,
        points: int,
        threads: int = 1,
        report: Callable[[int], object] = int,
    ) -> "Superposition":
        """`points` is how many numbers `direct` records. `report` is told each batch's size."""
        response = np.empty((heated, points))
        worst = 0.0

        def step(first: int) -> tuple[int, float]:
            kicks = np.eye(min(_KICKS_AT_ONCE, heated - first), heated, first)
            response[first : first + len(kicks)], drift = direct(kicks)
            return len(kicks), drift

        with in_order(step, range(0, heated, _KICKS_AT_ONCE), threads, direct) as batches:
            for count, drift in batches:
                report(count)
                worst = max(worst, drift)
        return cls(response, worst)

    def __call__(self, initial: Floats) -> tuple[Floats, float]:
        return initial @ self.response, self.energy_drift
