"""Where a continuum solution stops holding.

No rule on the profile's width and the time tells that reliably. So its snapshots are compared with
the exact solution, unless that would be slow. docs/ends.md has the calibration.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Points
from hookechain.model.problem import Problem
from hookechain.solutions.continuum.dispersion import Dispersion
from hookechain.solutions.exact import choice, exact
from hookechain.solutions.exact.method import EXACT
from hookechain.solutions.solution import Result

NOTICEABLE = 0.005  # of the highest initial temperature
LEAST_WIDTH = 10
TOLERANCE = 0.2  # in relative L2
_MOST_SECONDS = 1.0  # that the comparison may be expected to take
_FEW_TIMES = 6

Found = dict[str, Floats]
Solver = Callable[[Problem, Points], Found]


def width(initial: Floats) -> float:
    """Heat over height, for one hump: 2·ΣT / Σ|ΔT|."""
    return float(2 * initial.sum() / np.abs(np.diff(initial, prepend=0, append=0)).sum())


def _affordable(problem: Problem, times: list[float]) -> Problem | None:
    """With snapshots at all these times, or at a few of them, or at those with no average."""
    spread = np.unique(np.linspace(0, len(times) - 1, _FEW_TIMES).round().astype(int))
    few, average = [times[index] for index in spread], problem.average
    for chosen, mean in (times, average), (few, average), (few, None):
        views = {"snapshots": chosen, "history": None, "average": mean if few[0] < np.inf else None}
        sample = problem.model_copy(update=views)
        if not EXACT.obstacle(sample) and choice.estimate(sample).seconds <= _MOST_SECONDS:
            return sample
    return None


def _relative_errors(problem: Problem, found: Found, truth: Found) -> dict[str, float]:
    """A flux far below sound's share of the heat counts as none, and so does rounding."""
    heat = float(np.linalg.norm(truth["temperature"]))
    least = {"flux": 1e-3 * heat * problem.chain.sound_speed}
    errors = {}
    for name in problem.quantities:
        if name in found:
            norm = max(float(np.linalg.norm(truth[name])), least.get(name, 0.0), 1e-300)
            errors[name] = float(np.linalg.norm(found[name] - truth[name])) / norm
    return errors


def _by_comparison(problem: Problem, snapshot_at: Callable[[float], Found]) -> Iterator[str]:
    truth, size = exact.solve(problem, grid.wanted_points(problem)), problem.chain.size
    wrong = []
    for index, time in enumerate(problem.snapshots):
        then = {name: values[index * size : (index + 1) * size] for name, values in truth.items()}
        errors = _relative_errors(problem, snapshot_at(time), then)
        if np.max(then["temperature"]) < 1e-13 * problem.peak:  # nothing but rounding is left
            continue
        name = max(errors, key=errors.__getitem__)
        if not errors[name] <= TOLERANCE:
            wrong.append((errors[name], name, time))
    if wrong:
        error, name, time = max(wrong)
        amount = f"{error:.0%}" if error < 10 else "over 1000%"
        others = f", and over {TOLERANCE:.0%} off at {len(wrong) - 1} more of the times checked"
        yield (
            f"is {amount} off the exact {name} along the chain at t = {time:g}"
            f"{others if wrong[1:] else ''}: trust exact or MD instead"
        )


def rule_of_thumb(problem: Problem) -> Iterator[str]:
    """For a problem that is too large to compare."""
    chain, run = problem.chain, problem.chain.sound_speed * problem.duration
    sizes = [
        width(grid.initial_temperature(problem.with_pulse(s))) for s in problem.shapes.values()
    ]
    size = min(sizes, default=np.inf)
    # Only a pulse grows old: a source renews its heat.
    late = run > size**2 and not problem.driven
    if (run or problem.steady) and (size < LEAST_WIDTH or late):
        yield (
            f"holds for profiles of width L ≥ {LEAST_WIDTH}, until sound has run L². "
            f"Here L = {size:.3g} and it runs {run:g}: trust exact or MD instead"
        )
    # Waves with ω < η/2 are overdamped, and linger.
    if friction := chain.friction:
        lingers = friction**2 / 4 > (chain.foundation or 0) / chain.parts[0].mass
        if lingers and (friction > 0.1 * chain.sound_speed or _faded(problem) > 6):
            yield "leaves out the waves that this friction overdamps: trust exact or MD instead"


def _faded(problem: Problem) -> float:
    """ηt, from the last time that heat was added."""
    stopped = max((supply.until for supply in problem.supplies), default=0.0)
    return (problem.chain.friction or 0.0) * max(problem.duration - stopped, 0.0)


def _held_by_wall(problem: Problem, time: float) -> float:
    """Particle 0's mean temperature from the mode that a stiff wall spring binds to the end.

    That mode goes as z^n with z = 1/(1 - Z), at a frequency where (ω² - d)·(Z - 1) = Z².
    """
    chain, part = problem.chain, problem.chain.parts[0]
    spring = chain.walls[0].spring / part.stiffness
    damping = chain.walls[0].damping / np.sqrt(part.mass * part.stiffness)
    impedance = np.polynomial.Polynomial([spring, -1j * damping])
    square = np.polynomial.Polynomial([-Dispersion.of(chain).foundation, 0, 1])
    initial = grid.initial_temperature(problem)[:2000]
    roots: list[Any] = (square * (impedance - 1) - impedance**2).trim().roots().tolist()
    for frequency in roots:
        if frequency.real > 1e-6 * abs(frequency) and abs(1 - impedance(frequency)) > 1:
            fall = abs(1 - impedance(frequency)) ** -2  # of its energy, from particle to particle
            taken = (1 - fall) * initial @ fall ** np.arange(len(initial))
            decay = np.exp(
                -(2 * abs(frequency.imag) * chain.sound_speed + (chain.friction or 0)) * time
            )
            return float((1 - fall) * taken * decay / 2)
    return 0.0


def _of_bound_mode(problem: Problem, points: Points, temperature: Floats) -> Iterator[str]:
    if problem.chain.walls[0].spring <= 2 * problem.chain.parts[0].stiffness:
        return
    rows = np.flatnonzero((points.site == 0) & (points.time > 0) & (points.time < np.inf))
    for row in rows[:: max(len(rows) // 20, 1)][::-1]:
        held = _held_by_wall(problem, points.time[row])
        if held > max(0.25 * temperature[row], 1e-4 * problem.peak):
            yield (
                "leaves out the mode that so stiff a wall spring binds to the end, which adds "
                f"about {held:.2g} to particle 0's {temperature[row]:.2g} "
                f"at t = {points.time[row]:g}"
            )
            return


def _of_sign(problem: Problem, points: Points, temperature: Floats) -> Iterator[str]:
    lowest = temperature.argmin()
    if temperature[lowest] < -NOTICEABLE * problem.peak:
        yield (
            f"gives the negative temperature {temperature[lowest]:.2g} at t = "
            f"{points.time[lowest]:g} on particle {points.site[lowest]}, so it does not hold there"
        )


def check(
    problem: Problem, method: str, points: Points, found: Found, solve: Solver | None = None
) -> list[str]:
    """What a user of this continuum solution must be told.

    With `solve`, a history is judged by the whole chain at its last time.
    """
    sites = np.array(problem.chain.sites)
    snapshots = set(problem.snapshots)
    whole = {
        time: rows
        for time, rows in points.by_time()
        if time in snapshots and len(points.site[rows]) == len(sites)
    }
    times = sorted({*whole, problem.duration} if solve and problem.history else whole)
    sample = _affordable(problem, times) if times else None

    def snapshot_at(time: float) -> Found:
        if solve and sample and (time not in whole or sample.average != problem.average):
            return solve(sample, Points.product(np.array([time]), sites))
        return {name: values[whole[time]] for name, values in found.items()}

    texts = list(_by_comparison(sample, snapshot_at) if sample else rule_of_thumb(problem))
    texts += _of_bound_mode(problem, points, found["temperature"])
    texts += _of_sign(problem, points, found["temperature"])
    return [f"{method} {text}" for text in texts]


def checked_result(problem: Problem, method: str, solve: Solver) -> Result:
    points = grid.wanted_points(problem)
    found = solve(problem, points)
    return Result(
        points._asdict() | found, {"warnings": check(problem, method, points, found, solve)}
    )


def warnings(problem: Problem, method: str, points: Points, temperature: Floats) -> list[str]:
    """What a user of this method's temperature must be told."""
    if method == "exact":
        return exact.warnings(problem)
    return check(problem, method, points, {"temperature": temperature})
