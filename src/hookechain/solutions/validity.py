"""Where a solution stops holding. docs/method.md gives the measurements behind these limits."""

from collections.abc import Iterator

import numpy as np

from hookechain import grid
from hookechain.grid import Floats, Points
from hookechain.model.problem import Problem

NOTICEABLE = 0.005  # of the highest initial temperature
LEAST_WIDTH = 10


def width(initial: Floats) -> float:
    """Heat over height, for one hump: 2·ΣT / Σ|ΔT|."""
    return float(2 * initial.sum() / np.abs(np.diff(initial, prepend=0, append=0)).sum())


def _of_continuum(problem: Problem, method: str, initial: Floats) -> Iterator[str]:
    chain, run = problem.chain, problem.chain.sound_speed * problem.duration
    if method == "corrected" and run and ((size := width(initial)) < LEAST_WIDTH or run > size**2):
        yield (
            f"holds for profiles of width L ≥ {LEAST_WIDTH}, until sound has run L². "
            f"Here L = {size:.3g} and it runs {run:g}: trust exact or MD instead"
        )
    if (ratio := chain.walls[0].spring / chain.parts[0].stiffness) > 2:
        fall = (ratio - 1) ** -2.0  # of the mode's energy, from particle to particle
        trapped = (1 - fall) * initial[:2000] @ fall ** np.arange(len(initial[:2000]))
        if trapped > NOTICEABLE * initial.max():
            yield (
                f"leaves out the mode that so stiff a wall spring binds to the end, which takes "
                f"the heat of {trapped / initial.max():.2g} particles"
            )


def warnings(problem: Problem, method: str, points: Points, temperature: Floats) -> list[str]:
    """What a user of this method's result must be told."""
    initial, found = grid.initial_temperature(problem), list[str]()
    if method != "exact":
        found += _of_continuum(problem, method, initial)
    elif not problem.chain.plain and (error := 2e-16 * problem.rate * problem.duration) > 1e-9:
        found.append(f"may be off by {error:.0e} of the heat: rounding, on so stiff a chain")
    if temperature[lowest := temperature.argmin()] < -NOTICEABLE * initial.max():
        found.append(
            f"gives the negative temperature {temperature[lowest]:.2g} at t = "
            f"{points.time[lowest]:g} on particle {points.site[lowest]}, so it does not hold there"
        )
    return [f"{method} {text}" for text in found]
