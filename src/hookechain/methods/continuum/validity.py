"""Where a continuum solution stops holding.

It is silent about a snapshot or a history only if that was compared with the exact solution, or if
the snapshot lies in the safe range.
docs/measurements.md has the calibration.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from hookechain.errors import RunError
from hookechain.methods.continuum import comparison_work, rays
from hookechain.methods.continuum.dispersion import Dispersion
from hookechain.methods.exact import exact
from hookechain.methods.method import Result
from hookechain.model import Floats, Ints, grid, heating
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.reach import particles_needed

_LEAST_WIDTH = 30
_LEAST_RUN = 50  # before that, a flux still rings
_OLDEST = 1 / 20  # the distance that sound has run, over the width squared

NOTICEABLE = 0.005  # of the highest initial temperature
TOLERANCE = 0.2  # in relative L2
_INSTANTS = 48  # of a history, with each of three spacings

Found = dict[str, Floats]
Solver = Callable[[Problem, Points], Found]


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
    simple = not (problem.noisy or chain.friction or chain.foundation)
    if not (simple and problem.velocities.mirror == "none" and time < np.inf):
        return False
    if wall.spring > chain.at_end("stiffness") or particles_needed(problem, time) > chain.size:
        return False
    initial = heating.initial_temperature(problem)
    size = width(np.roll(initial, -initial.argmin()) if chain.ring else initial)
    run = chain.sound_speed * time
    rings = "flux" in problem.quantities and run < _LEAST_RUN
    return size >= _LEAST_WIDTH and run <= _OLDEST * size**2 and not rings


def _relative_errors(problem: Problem, found: Found, truth: Found) -> dict[str, float]:
    """A flux far below sound's share of the heat counts as none, and so does rounding."""
    heat = float(np.linalg.norm(truth["temperature"]))
    least = {"flux": 1e-3 * heat * problem.chain.sound_speed}
    errors = {}
    for name in problem.quantities:
        if name in found and not np.isnan(found[name]).all():
            norm = max(float(np.linalg.norm(truth[name])), least.get(name, 0.0), 1e-300)
            errors[name] = float(np.linalg.norm(found[name] - truth[name])) / norm
    return errors


def _snapshots(problem: Problem, times: list[float], solve: Solver, averaged: bool) -> list[Found]:
    """The whole chain at each of these ascending times."""
    if not times:
        return []
    average = problem.average if averaged and times[0] < np.inf else None
    sample = problem.model_copy(update={"snapshots": times, "history": None, "average": average})
    found = solve(sample, grid.wanted_points(sample))
    split = {name: np.split(values, len(times)) for name, values in found.items()}
    return [{name: split[name][index] for name in split} for index in range(len(times))]


def _compared(
    problem: Problem, times: list[float], whole: dict[float, Found], solve: Solver
) -> dict[float, list[tuple[Found, Found]]]:
    """(ours, the truth) for each time that can be afforded. `whole` has our own snapshots.

    If all the samples of an average are too much, the first and the last stand for them.
    """
    as_given = []
    by_instants = {}
    spent = 0.0
    for time in sorted(times, key=lambda time: (is_safe(problem, time), -time)):
        average = problem.average if time < np.inf else None
        once = comparison_work.work_at(problem, time)
        samples = average.count if average else 1
        if once * samples <= comparison_work.MOST_FOR_ONE_TIME:
            as_given.append(time)
            spent += once * samples
        elif once <= comparison_work.MOST_FOR_ONE_TIME:
            by_instants[time] = [max(time - average.over, 0.0), time] if average else [time]
            spent += once * len(by_instants[time])
        if spent > comparison_work.MOST_IN_ALL:
            break
    as_given.sort()
    truths = _snapshots(problem, as_given, exact.solve, averaged=True)
    pairs = {time: [(whole[time], truth)] for time, truth in zip(as_given, truths, strict=True)}
    if instants := sorted({each for some in by_instants.values() for each in some}):
        both = (_snapshots(problem, instants, way, averaged=False) for way in (solve, exact.solve))
        at = dict(zip(instants, zip(*both, strict=True), strict=True))
        pairs |= {time: [at[each] for each in some] for time, some in by_instants.items()}
    return pairs


def _in_percent(error: float) -> str:
    return f"{error:.0%}" if error < 10 else "over 1000%"


def _errors_that_count(problem: Problem, found: Found, truth: Found) -> list[tuple[float, str]]:
    heat = np.append(found["temperature"], truth["temperature"])
    if np.nanmax(np.abs(heat)) < 1e-13 * problem.peak:  # nothing but rounding is left
        return []
    errors = _relative_errors(problem, found, truth).items()
    return [(error, name) for name, error in errors if not error <= TOLERANCE]


def _of_errors(problem: Problem, pairs: dict[float, list[tuple[Found, Found]]]) -> Iterator[str]:
    worst: dict[float, tuple[float, str, float]] = {}
    for time in pairs:
        for found, truth in pairs[time]:
            for error, name in _errors_that_count(problem, found, truth):
                worst[time] = max(worst.get(time, (0.0, "", time)), (error, name, time))
    if worst:
        error, name, time = max(worst.values())
        others = f", and over {TOLERANCE:.0%} off at {len(worst) - 1} more of the times checked"
        yield (
            f"is {_in_percent(error)} off the exact {name} along the chain at t = {time:g}"
            f"{others if len(worst) > 1 else ''}: trust exact or MD instead"
        )


def _some_instants(count: int) -> Ints:
    """Of so many, the first ones and then ever fewer, since a history may outlast its heat.

    They have only three spacings, each of which may cost `exact` a matrix exponential.
    """
    strides = np.ceil((count / _INSTANTS) ** np.array([0, 0.5, 1])).astype(np.int64)
    chosen = np.cumsum(np.repeat(strides, _INSTANTS)) - 1
    return np.asarray(chosen[chosen < count])


def _of_history(problem: Problem, points: Points, found: Found) -> Iterator[str]:
    """It is judged by its own rows, particle by particle."""
    all_times = grid.instants(problem)
    if problem.history is None or not len(all_times):
        return
    chosen = _some_instants(len(all_times))
    times, sites = all_times[chosen], np.array(problem.history.sites)
    if (
        comparison_work.work_at(problem, times[-1], len(times), len(sites))
        > comparison_work.MOST_FOR_ONE_TIME
    ):
        yield "was not checked along the history, which is too much work. Compare it with exact"
        return
    alone = problem.model_copy(update={"snapshots": (), "average": None})
    exact_rows = exact.solve(alone, Points.product(times, sites))
    rows = np.isin(points.time, times) & np.isin(points.site, sites)
    # Each instant stands for those that were left out before it.
    weights = np.sqrt(np.diff(chosen, prepend=-1) / len(all_times))[:, None]
    names = problem.quantities
    ours = {name: weights * found[name][rows].reshape(-1, len(sites)) for name in names}
    truth = {name: weights * exact_rows[name].reshape(-1, len(sites)) for name in names}
    heat = np.linalg.norm(np.abs(truth["temperature"]) + np.abs(ours["temperature"]), axis=0)
    wrong = []
    for column in np.flatnonzero(heat >= NOTICEABLE * heat.max()):
        pair = ({name: each[name][:, column] for name in names} for each in (ours, truth))
        wrong += [(*each, sites[column]) for each in _errors_that_count(problem, *pair)]
    if wrong:
        error, name, site = max(wrong)
        yield (
            f"is {_in_percent(error)} off the exact {name} along the history of particle {site}: "
            "trust exact or MD instead"
        )


def _of_unchecked(times: list[float]) -> Iterator[str]:
    if times:
        more = f" and {len(times) - 3} more times" if len(times) > 3 else ""
        yield (
            f"was not checked at t = {', '.join(f'{time:g}' for time in times[:3])}{more}: that is "
            "too much work, and outside the range where it is known to hold. Compare it with exact"
        )


def _of_cold_ends(problem: Problem, pairs: dict[float, list[tuple[Found, Found]]]) -> Iterator[str]:
    """A mode that a stiff wall binds lives on too few particles to show in the whole's error."""
    chain = problem.chain
    ends = [end for end in (0, -1) if chain.walls[end].spring > 2 * chain.at_end("stiffness", end)]
    for time, end in product(pairs, ends):
        found, truth = (each["temperature"][end] for each in pairs[time][-1])
        if truth - found > max(0.25 * truth, 1e-4 * problem.peak):
            yield (
                "leaves out the mode that so stiff a wall spring binds to the end: particle "
                f"{chain.sites[end]} has {truth:.2g} and not {found:.2g} at t = {time:g}"
            )
            return


def _held_by_wall(problem: Problem, time: float) -> float:
    """Particle 0's mean temperature from the mode that a stiff wall spring binds to the end.

    That mode goes as z^n with z = 1/(1 - Z), at a frequency where (ω² - d)·(Z - 1) = Z².
    """
    chain = problem.chain
    spring = chain.walls[0].spring / chain.at_end("stiffness")
    damping = chain.walls[0].damping / np.sqrt(chain.at_end("mass") * chain.at_end("stiffness"))
    impedance = np.polynomial.Polynomial([spring, -1j * damping])
    square = np.polynomial.Polynomial([-Dispersion.of(chain).foundation, 0, 1])
    initial = heating.initial_temperature(problem)[:2000]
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
    if problem.chain.walls[0].spring <= 2 * problem.chain.at_end("stiffness"):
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
    lowest = np.nan_to_num(temperature).argmin()
    if temperature[lowest] < -NOTICEABLE * problem.peak:
        yield (
            f"gives the negative temperature {temperature[lowest]:.2g} at t = "
            f"{points.time[lowest]:g} on particle {points.site[lowest]}, so it does not hold there"
        )


def _doubts(problem: Problem, points: Points, found: Found, solve: Solver) -> Iterator[str]:
    """About some finite times, or about the steady state."""
    snapshots = set(problem.snapshots)
    steady = points.time[0] == np.inf
    whole = {
        time: {name: values[rows] for name, values in found.items()}
        for time, rows in points.by_time()
        if time in snapshots and len(points.site[rows]) == problem.chain.size
    }
    times = sorted(whole)
    if steady and rays.heats_without_limit(problem):
        yield (
            "has no steady temperature or energy under a source with no friction, since its "
            "slowest waves never leave: use exact"
        )
        times = times if "flux" in found else []
    try:
        pairs = _compared(problem, times, whole, solve)
    except RunError as refusal:
        yield f"was not checked, since {str(refusal).rstrip('.')}"
        return
    yield from _of_errors(problem, pairs)
    if not steady:
        yield from _of_history(problem, points, found)
    yield from _of_unchecked([t for t in times if t not in pairs and not is_safe(problem, t)])
    bound = list(_of_bound_mode(problem, points, found["temperature"]))
    yield from bound or _of_cold_ends(problem, pairs)
    yield from _of_sign(problem, points, found["temperature"])


def check(problem: Problem, method: str, points: Points, found: Found, solve: Solver) -> list[str]:
    """What a user of this continuum solution must be told.

    The steady state is judged apart, so that it hides no other warning.
    """
    texts: list[str] = []
    for rows in points.time < np.inf, points.time == np.inf:
        if rows.any():
            part = {name: values[rows] for name, values in found.items()}
            texts += _doubts(problem, Points(points.time[rows], points.site[rows]), part, solve)
    return [f"{method} {text}" for text in texts]


def checked_result(problem: Problem, method: str, solve: Solver) -> Result:
    points = grid.wanted_points(problem)
    found = solve(problem, points)
    return Result(
        points._asdict() | found, {"warnings": check(problem, method, points, found, solve)}
    )
