"""Whether two problems are the same physics, however each was spelt, and the points they share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hookechain.model import Floats, Ints, grid, heating, lattice
from hookechain.model.chain import Chain
from hookechain.model.forces import ForceLaw
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.times import History

# These say only what is recorded, and how it is sampled.
_NO_PHYSICS = {"velocities", "snapshots", "history", "observables", "settle"}


def _masses(problem: Problem) -> Floats:
    return lattice.masses_and_springs(problem.chain)[0]


def _springs(problem: Problem) -> Floats:
    return lattice.masses_and_springs(problem.chain)[1]


def _ends(problem: Problem) -> Floats:
    walls = [(wall.spring, wall.damping, wall.temperature or 0.0) for wall in problem.chain.walls]
    return np.append(walls, [problem.chain.ring, *problem.chain.bonded_walls])


def _drives(problem: Problem, times: Floats) -> Floats:
    found = np.zeros((2, 2, len(times)))
    for drive in problem.drives:
        found[drive.end, int(drive.kind == "wall")] = drive.at(times)[0]
    return found


def _end_of_source(problem: Problem) -> Floats:
    return np.array([problem.supplies[0].until if problem.source else np.inf])


def _motion(problem: Problem) -> Floats:
    return np.array(problem.motion.arrays(problem.chain)) if problem.motion else np.zeros(1)


# What can be spelt in several ways is compared as numbers. Any key that none of these stands for
# must be equal as it is, so a new key counts without a change here.
_AS_NUMBERS = {
    "masses": _masses,
    "springs": _springs,
    "chain.ends": _ends,
    "source.until": _end_of_source,
}
_ALONG_CHAIN = {
    "profile": heating.initial_temperature,
    "source": heating.source_power,
    "motion": _motion,
}
_IN_NUMBERS = {"particles", "mass", "stiffness", "segments", "repeat", "ends"}
_IN_LAWS = {"alpha", "beta", "foundation", "bond", "onsite", "parameters"}


def _other_keys(problem: Problem) -> dict[str, Any]:
    """A key that is 0 is the same as one that is left out."""
    keys = {
        f"chain.{key}": value for key, value in problem.chain if key not in _IN_NUMBERS | _IN_LAWS
    }
    keys |= {
        key: value for key, value in problem if key not in {"chain", *_NO_PHYSICS, *_ALONG_CHAIN}
    }
    return {key: value or None for key, value in keys.items()}


def _equal(one: Floats, other: Floats) -> bool:
    return np.allclose(one, other, rtol=1e-12, atol=0)


def _are_one_law(one: ForceLaw | None, other: ForceLaw | None, chain: Chain) -> bool:
    """Two formulas are one law if they give the same energies with this chain's constants."""
    if one == other or not (one and other and one.written and other.written):
        return one == other
    if one.constants != other.constants:
        return False
    x = np.outer(np.geomspace(1e-3, 1e3, 2000), [1, -1])
    for kind in chain.kinds_of(one):
        ours, theirs = one.functions.energy(x, *kind), other.functions.energy(x, *kind)
        rounding = one.written.rounding(x, *kind) + other.written.rounding(x, *kind)
        if not np.isclose(ours, theirs, 1e-12, 10 * rounding + 1e-300, equal_nan=True).all():
            return False
    return True


def differences(one: Problem, other: Problem, mirror: bool = True) -> list[str]:
    """In what the physics differs by more than rounding. This is the one test of that.

    A method that draws no velocities cannot tell their `mirror`.
    """
    if one.chain.size != other.chain.size:
        return ["the number of particles"]
    ours, theirs = _other_keys(one), _other_keys(other)
    found = [key for key in ours if ours[key] != theirs[key]]
    for key, name in ("bond_law", "the bond's law"), ("onsite_law", "the on-site law"):
        if not _are_one_law(getattr(one.chain, key), getattr(other.chain, key), one.chain):
            found.append(name)
    for name, numbers in _AS_NUMBERS.items():
        if not _equal(numbers(one), numbers(other)):
            found.append(name)
    laws = filter(None, (one.chain.bond_law, one.chain.onsite_law))
    for key in sorted({key for law in laws for key in law.constants} - {"mass", "stiffness"}):
        if found:  # with another law, the other chain may lack this constant
            break
        if not _equal(lattice.constants(one.chain, [key]), lattice.constants(other.chain, [key])):
            found.append(f"chain.{key}")
    for name, values in _ALONG_CHAIN.items():
        if np.abs(values(one) - values(other)).max() > 1e-12 * np.abs(values(one)).max():
            found.append(name)
    times = min(one.duration, other.duration) * np.sqrt(np.linspace(0, 1, 1001))
    driven, other_driven = _drives(one, times), _drives(other, times)
    if np.abs(driven - other_driven).max() > 1e-9 * np.abs(driven).max():
        found.append("a drive")
    # Only a harmonic chain's means are the same for any distribution of the velocities.
    draws_own = mirror and one.profile and not (one.chain.harmonic or one.thermal)
    if draws_own and one.velocities.distribution != other.velocities.distribution:
        found.append("velocities.distribution")
    if mirror and one.velocities.mirror != other.velocities.mirror:
        found.append("velocities.mirror")
    return found


def _keys(times: ArrayLike, sites: ArrayLike) -> Any:
    """A sortable number for each point. Times are rounded, so that 3 × 0.1 is 0.3."""
    mantissa, exponent = np.frexp(np.minimum(times, 1e300))  # the steady state is the last
    return np.ldexp(np.rint(mantissa * 2**40), exponent - 40) + 1j * np.asarray(sites)


def rows_at(points: Points, among: Points) -> Ints | None:
    """Where each of the points is among those others, or None if one is missing."""
    wanted, held = _keys(*points), _keys(*among)
    order = np.argsort(held)
    rows: Ints = order[np.searchsorted(held, wanted, sorter=order).clip(max=len(held) - 1)]
    return rows if np.array_equal(held[rows], wanted) else None


def _history_points(history: History) -> Points:
    return Points.product(grid.history_times(history), np.array(history.sites))


def shared_problem(problems: list[Problem]) -> Problem | None:
    """The first, with only the snapshots, history and observables that all of them have."""
    first = problems[0]
    recorded = [grid.wanted_points(problem) for problem in problems]
    snapshots = np.array(first.snapshots, dtype=float)
    for problem in problems[1:]:
        snapshots = snapshots[np.isin(_keys(snapshots, 0), _keys(problem.snapshots, 0))]
    histories = [problem.history for problem in problems if problem.history]
    shared = [
        history
        for history in histories
        if all(rows_at(_history_points(history), points) is not None for points in recorded)
    ]
    if not (len(snapshots) or shared):
        return None
    observables = [
        entry
        for entry in first.observables or ()
        if all(entry in (problem.observables or ()) for problem in problems)
    ]
    views: dict[str, Any] = {
        "snapshots": snapshots.tolist(),
        "history": shared[0] if shared else None,
    }
    if not np.isfinite(snapshots).any():
        views["average"] = None
    return first.model_copy(update=views | {"observables": observables})
