"""How far a problem's heat gets, and the warnings for a chain that is too short for it."""

import math
from collections.abc import Iterator

from hookechain.errors import only_words
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile


def top_speed(foundation: float) -> float:
    """The fastest group velocity on a foundation d/c, over the speed of sound without one."""
    return 2 / (math.sqrt(foundation + 4) + math.sqrt(foundation))


def _cores(problem: Problem) -> Iterator[range]:
    """Where each source of heat is felt at once."""
    for shape in problem.shapes.values():
        room, core = problem.room_of(shape), shape.core()
        hot = range(max(room.start, core.start), min(room.stop, core.stop))
        yield range(-hot.stop if shape.mirrored else hot.start, hot.stop)
    for site, wall in zip((0, problem.chain.size - 1), problem.chain.walls, strict=True):
        if wall.temperature:
            yield range(site, site + 1)


def _run(problem: Problem, time: float) -> int:
    """How many particles ahead of its start heat is felt by this time."""
    chain = problem.chain
    run = time * max(
        math.sqrt(math.sqrt(part.stiffness**2 + problem.stiffening) / part.mass)
        for part in chain.parts
    )
    # The front has an Airy tail, in which the temperature is near 1e-10 this far ahead.
    ahead = run + 3 * run ** (1 / 3) + 2
    if chain.foundation and chain.uniform and not chain.beta:
        run *= top_speed(chain.foundation / chain.parts[0].stiffness)
        ahead = min(ahead, run + 5 * run ** (1 / 3) + 4)
    return math.ceil(ahead) if run else 0


def of_heat(problem: Problem, time: float) -> range:
    """The particles that heat would reach by this time, were there no far end."""
    if time == math.inf:
        return problem.chain.sites
    cores, ahead = list(_cores(problem)), _run(problem, time)
    first, stop = min(hot.start for hot in cores), max(hot.stop for hot in cores)
    return range(first - ahead if problem.chain.ring else max(first - ahead, 0), stop + ahead)


def particles_needed(problem: Problem, time: float) -> int:
    """The size from which the chain behaves as (semi-)infinite up to this time."""
    reach = of_heat(problem, time)
    return 2 * max(-reach.start, reach.stop) if problem.chain.ring else reach.stop


@only_words
def cut_warning(problem: Problem, profile: Profile) -> str | None:
    """What to tell a user whose shape does not suit the chain."""
    return profile.surprise(problem.room_of(profile), problem.chain.ring)


@only_words
def far_end_warning(problem: Problem) -> str | None:
    """What to tell a user whose chain is too short to stand for an infinite one."""
    chain, needed = problem.chain, particles_needed(problem, problem.duration)
    # These chains are meant to be finite.
    grating = chain.ring and any(shape.endless for shape in problem.shapes.values())
    drained = problem.driven and (chain.friction or chain.walls[1].damping)
    if needed <= chain.size or grating or drained or problem.steady:
        return None
    event = "goes round the ring" if problem.chain.ring else "reaches the far end"
    if problem.chain.ring and len(of_heat(problem, problem.duration)) <= problem.chain.size:
        event = "crosses the point where the ring's numbering closes"
    included = "The exact solution and MD include that; the continuum solutions do not. "
    return (
        f"heat {event} by t = {problem.duration:g}. {included if problem.profile else ''}"
        f"With {needed:,} particles the chain behaves as infinite"
    )


@only_words
def warnings(problem: Problem) -> list[str]:
    """Where the chain is not what the user may take it for."""
    cuts = [cut_warning(problem, shape) for shape in problem.shapes.values()]
    return list(filter(None, (*cuts, far_end_warning(problem))))
