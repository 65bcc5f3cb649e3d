"""Refuse a problem whose keys do not go together."""

from typing import TYPE_CHECKING

import numpy as np

from hookechain.errors import InputError
from hookechain.model.profile import Profile
from hookechain.model.thermal import check_thermal_start
from hookechain.model.times import MAX_TIME, Origins, is_multiple

if TYPE_CHECKING:
    from hookechain.model.problem import Problem

MAX_POINTS = 20_000_000


def _check_heat(problem: "Problem", shape: Profile, key: str) -> None:
    if shape.mirrored and not problem.chain.ring:
        raise InputError(f"a mirrored {key} needs ends: periodic", f"{key}.mirrored")
    room = problem.room_of(shape)
    place = "half of the ring that is mirrored" if shape.mirrored else "chain"
    outside = f"outside the {place} (particles {room.start} to {room.stop - 1})"
    if room != problem.chain.sites and not shape.mirrored:
        outside = f"which is more than the ring's {len(room):,}"
    if error := shape.misfit(room, outside):
        raise InputError(error.message, f"{key}.{error.key}".rstrip("."))
    if not problem.heated_by(shape):
        raise InputError("heats no particle: they sit at whole-number positions", key)


def _check_times(problem: "Problem") -> None:
    if problem.steady and not problem.chain.fastest_damping:
        raise InputError(
            "a chain that loses no energy has no steady state: give it friction or a dashpot, "
            "or ask for a finite time",
            "snapshots",
        )
    if problem.steady and problem.chain.driven:
        raise InputError("a driven chain has no steady state: ask for a late time", "snapshots")
    if problem.average and not problem.finite_snapshots:
        raise InputError("needs a snapshot at a finite time to average", "average")
    # The window may be longer by rounding, as 3 × 0.1 is longer than 0.3.
    if problem.average and problem.average.over > problem.finite_snapshots[0] * (1 + 2e-7):
        first = problem.finite_snapshots[0]
        raise InputError(f"reaches back before t = 0 from the snapshot {first:g}", "average.over")


def _check_points(problem: "Problem") -> None:
    sites = problem.chain.sites
    if not problem.snapshots and problem.history is None:
        raise InputError("nothing to compute: give 'snapshots', 'history' or both")
    for site in problem.history.sites if problem.history else ():
        if site not in sites:
            raise InputError(
                f"{site} is outside the chain (particles {sites[0]} to {sites[-1]})",
                "history.sites",
            )
    if problem.points > MAX_POINTS:
        key = "snapshots" if 2 * len(problem.snapshots) * len(sites) > problem.points else "history"
        raise InputError(
            f"{problem.points:,} (time, site) points; the limit is {MAX_POINTS:,}", key
        )


def _check_start(problem: "Problem") -> None:
    if problem.thermal:
        if not problem.profile:
            raise InputError("a thermal start needs the temperatures of a profile", "start")
        if problem.velocities.mirror != "none":
            raise InputError("a thermal start cannot be mirrored", "velocities.mirror")
        check_thermal_start(
            problem.chain, problem.profile.peak_on(problem.room), problem.evenly_thermal
        )
    elif problem.settle:
        raise InputError("is for a thermal start: add start: thermal, or leave it out", "settle")
    at_equilibrium = problem.chain.ring and problem.evenly_thermal
    for name, observable in problem.measured.items():
        if observable.is_correlation and (not at_equilibrium or problem.source or problem.motion):
            raise InputError(
                f"{name} needs equilibrium: ends: periodic, start: thermal and the shape "
                "uniform, with no source or motion",
                "observables",
            )
        if observable.statistic == "transport" and not problem.origins:
            raise InputError(
                f"{name} needs `origins`, such as {{over: 2000, every: 0.25}}. Between baths, ask "
                "for mean_flux",
                "observables",
            )


def _check_weights(problem: "Problem") -> None:
    """The parts of a formula that do not depend on the state."""
    for entry in (each for each in problem.observables or () if not isinstance(each, str)):
        (name,) = entry
        observable = problem.measured[name]
        values = observable.constants(problem.chain, np.array(problem.chain.sites)) | {"t": 0.0}
        varying = observable.steps_that_vary_with(observable.variables)
        try:
            observable.formula.check_finite(values, "at t = 0", unless=varying)
        except InputError as error:
            raise InputError(error.message, f"observables.{name}") from None


def _check_origins(problem: "Problem", origins: Origins) -> None:
    chain = problem.chain
    if problem.average:
        raise InputError("is a mean over time already, so leave `average` out", "origins")
    temperature = problem.profile.temperature if problem.profile else None
    is_drained = any(wall.damping and wall.temperature != temperature for wall in chain.walls)
    faults = {
        "it needs start: thermal and the shape uniform": not problem.evenly_thermal,
        "a source heats it": problem.source,
        "motion or a drive moves it": problem.moved,
        "friction cools it": chain.friction,
        "a dashpot is not a bath at the profile's temperature": is_drained,
    }
    for fault in filter(faults.get, faults):
        raise InputError(f"this run is not in equilibrium: {fault}", "origins")
    if problem.steady:
        raise InputError("with origins a time is a lag, and must be finite", "snapshots")
    for key, lag in problem.sampled_intervals:
        if not is_multiple(lag, origins.every):
            raise InputError(
                f"the lag {lag!r} is no multiple of origins.every = {origins.every!r}", key
            )
    if problem.duration > MAX_TIME:
        raise InputError(
            f"with the longest lag, the run would last over {MAX_TIME:g}", "origins.over"
        )
    for name, observable in problem.measured.items():
        if observable.formula.uses("t"):
            raise InputError("with origins there is no one time t", f"observables.{name}")


def check(problem: "Problem") -> None:
    if not problem.chain.ring and problem.velocities.mirror != "none":
        raise InputError("mirrored velocities need ends: periodic", "velocities.mirror")
    if not (problem.has_heat or problem.motion or problem.chain.driven):
        raise InputError(
            "missing, so there is no heat: give a profile, a source, a bath, motion or a drive",
            "profile",
        )
    if problem.velocities.mirror != "none" and problem.source:
        raise InputError("a source's noise cannot be mirrored", "velocities.mirror")
    for key, shape in problem.shapes.items():
        _check_heat(problem, shape, key)
    _check_times(problem)
    _check_points(problem)
    _check_start(problem)
    _check_weights(problem)
    if problem.origins:
        _check_origins(problem, problem.origins)
    _ = problem.drives
