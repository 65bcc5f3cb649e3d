"""The discrete solution, exact for the chain as configured (Eqs. 11 to 13 and 17).

It is the sum of the start and of each source and bath. `routes` chooses how each is found.
"""

from functools import partial

import numpy as np

from hookechain.errors import RunError
from hookechain.methods.exact import duhamel, routes, steady
from hookechain.methods.exact.covariance import GrowingCovariance
from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.images import splits_as_infinite
from hookechain.methods.exact.limits import extent_of, has_split, rounding_error, too_large
from hookechain.methods.exact.mean_motion import MeanMotion
from hookechain.methods.exact.responses import Route
from hookechain.methods.exact.routes import ROUTES, RouteName, Workload
from hookechain.methods.exact.starts import LastingStretch, stretches_of
from hookechain.methods.method import (
    BASICS,
    DRIVES,
    HARMONIC_ONLY,
    MATERIALS,
    NOISE,
    OWN_FOUNDATIONS,
    RING,
    STARTS,
    STEADY,
    VARYING,
    Result,
    Solution,
)
from hookechain.model import Floats, Ints, averages, grid, heating
from hookechain.model.grid import Points
from hookechain.model.local_state import VARIABLES, LocalChain, LocalState, components_read
from hookechain.model.observables import Observable
from hookechain.model.problem import Problem, Supply
from hookechain.model.times import MAX_TIME

# What to find at each point: the means of variables, the sine, or the flux's two factors.
Names = tuple[str, ...]
# With their spaces, these cannot be the name of a variable.
_FORCE_SQUARED = "a bond's force, squared"
_SPEED_SQUARED = "a bond's speed, squared"
_OF_HEAT = "the temperature without the mean motion"
_AT_ONCE = 2**22  # points


def route_named(name: RouteName, problem: Problem, sites: Ints, size: int | None = None) -> Route:
    """A route that can be asked for these sites, while heat stays on the first `size` particles."""
    return ROUTES[name].set_up(problem, sites, size or problem.chain.size)


def route(problem: Problem) -> Route:
    """The quickest one for the profile at the snapshots. It can be asked for any site and time."""
    times = len(problem.snapshots) or 1
    name, _ = routes.quickest(problem, Workload(times, problem.chain.size, sines=times))
    return route_named(name, problem, np.array(problem.chain.sites))


class _Reader:
    """Of some names, on some sites."""

    def __init__(self, problem: Problem, names: Names, sites: Ints) -> None:
        self._names = names
        self._sites = sites
        others = [name for name in names if name not in ("temperature", "sine")]
        self._local = LocalChain.at(problem.chain, sites if others else sites[:0])
        variables = (name if name in VARIABLES else "flux" for name in others)
        self._parts = components_read(problem.chain, variables)

    def __call__(self, sums: Route, time: float, part: slice = slice(None)) -> Floats:
        """A row for each name, and a column for each of this part of the sites."""
        names = self._names
        sites = self._sites[part]
        found = dict(zip(names, np.zeros((len(names), len(sites))), strict=True))
        if "temperature" in names:
            found["temperature"] = sums.cosine(time, sites)
        if "sine" in names:
            found["sine"] = sums.sine(time, sites)
        if others := [name for name in names if name not in ("temperature", "sine")]:
            local = self._local.of(part)
            for parts in sums.states(self._parts, time, sites):
                for name in others:
                    found[name] += _of_state(name, LocalState(local, parts)).sum(axis=0)
        return np.array(list(found.values()))


def _of_state(name: str, state: LocalState) -> Floats:
    if name == _FORCE_SQUARED:
        return state.force**2
    if name == _SPEED_SQUARED:
        return state.bond_velocity**2
    return VARIABLES[name].of(state)


def _by_route(sums: Route, problem: Problem, points: Points, names: Names) -> Floats:
    read = _Reader(problem, names, points.site)
    total = np.zeros((len(names), len(points.time)))
    for time, rows, weight in averages.weighted_times(problem, points):
        total[:, rows] += weight * read(sums, time, rows)
    return total


def _integral(supply: Supply, points: Points, names: Names, work: Workload) -> duhamel.Integral:
    """Of the supply's pulse over its age, on each distinct site."""
    pulse = supply.pulse
    sites = np.unique(points.site)
    name, _ = routes.quickest_for_supply(supply, work)
    read = _Reader(pulse, names, sites)
    size = extent_of(pulse, points.time.max())
    if name == "covariance":
        growing = GrowingCovariance(
            Equations(pulse.chain, size), heating.initial_temperature(pulse) / 2
        )
        return lambda age, _: read(growing.at(age), age)
    integrand = partial(read, route_named(name, pulse, sites, size))
    return duhamel.Quadrature(integrand, 2 * pulse.rate, np.zeros((len(names), len(sites))))


def _at_finite_times(problem: Problem, points: Points, names: Names) -> Floats:
    times = sum(1 for _ in averages.weighted_times(problem, points))
    sines = times if "sine" in names else 0
    sites = np.unique(points.site)
    work = Workload(times, len(sites), sines, min(points.time.max(), MAX_TIME))
    total = np.zeros((len(names), len(points.time)))
    if problem.profile:
        name, _ = routes.quickest(problem, work)
        pulse = route_named(name, problem, sites, extent_of(problem, points.time.max()))
        total += _by_route(pulse, problem, points, names)
    if problem.thermal:
        total += _by_route(stretches_of(problem, sites), problem, points, names)
    for supply in problem.supplies:
        duhamel.add_supply(total, supply, points, _integral(supply, points, names, work))
    return total


def _when_steady(problem: Problem, points: Points, names: Names) -> Floats:
    state = steady.steady_state(problem)
    terms = state.routes
    if problem.thermal and problem.chain.ring and not problem.chain.pinned:
        terms = [*terms, LastingStretch(problem)]
    read = _Reader(problem, names, points.site)
    found = sum((read(each, np.inf) for each in terms), np.zeros((len(names), len(points.site))))
    for row, name in zip(found, names, strict=True):
        if name == "flux":
            row[:] = state.flux[points.site - problem.chain.sites.start]
    return found


def _of_random_numbers(
    problem: Problem, points: Points, names: Names, split_at: tuple[float, ...]
) -> dict[str, Floats]:
    """Snapshots take one route, and a history may take another."""
    at_infinity = points.time == np.inf
    split = np.isin(points.time, split_at)
    snapshot = np.isin(points.time, problem.finite_snapshots)
    found = {name: np.full(len(points.time), np.nan) for name in (*names, "sine")}
    for chosen, wanted, solver in (
        (at_infinity, names, _when_steady),
        (split & ~at_infinity, (*names, "sine"), _at_finite_times),
        (snapshot & ~split, names, _at_finite_times),
        (~(at_infinity | snapshot | split), names, _at_finite_times),
    ):
        if chosen.any():
            values = solver(problem, Points(points.time[chosen], points.site[chosen]), wanted)
            for name, row in zip(wanted, values, strict=True):
                found[name][chosen] = row
    return found


def _means(
    problem: Problem, points: Points, names: Names, split_at: tuple[float, ...] = ()
) -> dict[str, Floats]:
    """Random numbers add only to what is quadratic, and the mean motion adds to all."""
    squares = tuple(n for n in names if n not in VARIABLES or VARIABLES[n].degree == 2)
    found = {name: np.zeros(len(points.time)) for name in (*names, "temperature")}
    if squares:
        found |= _of_random_numbers(reading(problem, squares), points, squares, split_at)
    # What a source that has stopped leaves is a difference, which rounding can take below zero.
    found[_OF_HEAT] = found["temperature"] = np.maximum(found["temperature"], 0.0)
    if problem.moved and names:
        means = _by_route(MeanMotion(problem), problem, points, names)
        found |= {name: found[name] + mean for name, mean in zip(names, means, strict=True)}
    return found


def reading(problem: Problem, squares: Names) -> Problem:
    """With the observables that read what these do, since routes are chosen and set up by those."""
    wanted = {name if name in VARIABLES else "flux" for name in squares} - {"temperature"}
    if wanted == set(problem.measured) and not problem.origins:
        return problem
    # In equilibrium, no mean depends on the origin.
    return problem.model_copy(update={"observables": wanted, "origins": None})


def _is_pointwise(problem: Problem, observable: Observable) -> bool:
    """Whether its mean at a point follows from the variables' means there."""
    return not (observable.has_sum or (problem.average and observable.formula.uses("t")))


def _over_whole_chain(problem: Problem, observable: Observable, points: Points) -> Floats:
    """A weighted sum's mean, from its variables' along the whole chain."""
    if problem.average and observable.formula.uses("t"):  # each sample has its own weights
        at_instants = partial(
            _over_whole_chain, problem.model_copy(update={"average": None}), observable
        )
        return averages.averaged(problem, points, at_instants)
    sites = np.array(problem.chain.sites)
    constants = observable.constants(problem.chain, sites)
    found = np.empty(len(points.time))
    times, which = np.unique(points.time, return_inverse=True)
    count = _AT_ONCE // len(sites) + 1
    for first in range(0, len(times), count):
        some = times[first : first + count]
        means = _means(problem, Points.product(some, sites), tuple(observable.variables))
        by_time = {name: means[name].reshape(len(some), -1) for name in observable.variables}
        values = observable.at(constants | by_time | {"t": some[:, None]})
        rows = (which >= first) & (which < first + count)
        whole = np.broadcast_to(values, (len(some), len(sites)))
        found[rows] = whole[which[rows] - first, points.site[rows] - sites[0]]
    return found


def solve(problem: Problem, points: Points, split_at: tuple[float, ...] = ()) -> dict[str, Floats]:
    """T_n and the observables. At the times `split_at`, Eq. 17's two terms too (else NaN)."""
    pointwise = [each for each in problem.measured.values() if _is_pointwise(problem, each)]
    names = dict.fromkeys(["temperature", *(n for each in pointwise for n in each.variables)])
    means = _means(problem, points, tuple(names), split_at if has_split(problem) else ())
    cosine, sine = means["temperature"], means["sine"]
    found = {"temperature": cosine, "slow": (cosine + sine) / 2, "fast": (cosine - sine) / 2}
    for name, observable in problem.measured.items():
        if observable.statistic == "variance":
            found[name] = means[_OF_HEAT]
        elif observable in pointwise:
            values = means | observable.constants(problem.chain, points.site) | {"t": points.time}
            found[name] = observable.at(values) + np.zeros(len(cosine))
        else:
            found[name] = _over_whole_chain(problem, observable, points)
        if not np.isfinite(found[name][points.time < np.inf]).all():
            raise RunError(f"the observable {name} is not finite at every time and particle.")
    return found


def flux_factors(problem: Problem, points: Points) -> Floats:
    """The standard deviations of a bond's force and of its speed, whose product is the flux."""
    names = _FORCE_SQUARED, _SPEED_SQUARED
    found = _means(problem, points, names)
    return np.sqrt(np.maximum([found[name] for name in names], 0.0))


def split_definitions(problem: Problem) -> dict[str, list[float]]:
    """The snapshots whose `slow` and `fast` follow each definition, for a table's metadata."""
    found: dict[str, list[float]] = {}
    for time in problem.snapshots if has_split(problem) else ():
        name = "infinite chain" if splits_as_infinite(problem, time) else "normal modes"
        found.setdefault(name, []).append(time)
    return found


def warnings(problem: Problem) -> list[str]:
    """What a user of the solution must be told."""
    found = []
    if (error := rounding_error(problem)) > 1e-9:
        found.append(f"exact has the heat only to {error:.0e}: rounding, on so stiff a chain")
    if problem.steady:
        found += steady.warnings(problem)
    return found


def _gives(name: str, observable: Observable) -> bool:
    """The routes find the variables' means, and the variance of the velocity."""
    return observable.is_weighted_sum and not observable.is_correlation


def _compute(problem: Problem) -> Result:
    points = grid.wanted_points(problem)
    found = solve(problem, points, split_at=problem.snapshots)
    facts = {"warnings": warnings(problem), "split": split_definitions(problem)}
    return Result(points._asdict() | found, facts)


EXACT = Solution(
    name="exact",
    supports=BASICS
    | NOISE
    | STARTS
    | DRIVES
    | {RING, MATERIALS, OWN_FOUNDATIONS, VARYING["foundation"], STEADY, "average"},
    reasons=HARMONIC_ONLY,
    too_large=too_large,
    gives=_gives,
    compute=_compute,
)
