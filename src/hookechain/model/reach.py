"""How far a problem's heat gets."""

import math
from collections.abc import Iterator

from hookechain.model.problem import Problem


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
