"""How far a problem's heat gets."""

import math
from collections.abc import Iterator

from hookechain.model.problem import Problem
from hookechain.model.strain import hot_stiffness


def top_speed(foundation: float) -> float:
    """The fastest group velocity on a foundation d/c, over the speed of sound without one."""
    return 2 / (math.sqrt(foundation + 4) + math.sqrt(foundation))


def _cores(problem: Problem) -> Iterator[range]:
    """Where each source of heat is felt at once."""
    if problem.motion:
        yield problem.chain.sites
    for shape in problem.shapes.values():
        room = problem.room_of(shape)
        core = shape.core()
        hot = range(max(room.start, core.start), min(room.stop, core.stop))
        yield range(-hot.stop if shape.mirrored else hot.start, hot.stop)
    for site, wall in zip((0, problem.chain.size - 1), problem.chain.walls, strict=True):
        if wall.temperature:
            yield range(site, site + 1)


def _speed(problem: Problem) -> float:
    """Of sound, with the bonds as stiff as the heat makes them."""
    chain = problem.chain
    law = problem.chain.bond_law
    if law.harmonic:
        return chain.sound_speed
    kinds = chain.kinds_of(law)
    if len(kinds) > 8:  # so many are not worth finding one by one
        stiffest = max(hot_stiffness(law, kind, problem.peak) for kind in kinds)
        return math.sqrt(stiffest / min(part.mass for part in chain.parts))
    return max(
        math.sqrt(hot_stiffness(law, chain.constants_of(law, part), problem.peak) / part.mass)
        for part in chain.parts
    )


def _run(problem: Problem, time: float) -> int:
    """How many particles ahead of its start heat is felt by this time."""
    chain = problem.chain
    run = time * _speed(problem)
    # The front has an Airy tail, in which the temperature is near 1e-10 this far ahead.
    ahead = run + 3 * run ** (1 / 3) + 2
    if chain.pinned and chain.uniform and chain.harmonic:
        part = chain.parts[0]
        run *= top_speed(chain.constant(part, "foundation") / part.stiffness)
        ahead = min(ahead, run + 5 * run ** (1 / 3) + 4)
    return math.ceil(ahead) if run else 0


def of_heat(problem: Problem, time: float) -> range:
    """The particles that heat would reach by this time, were there no far end."""
    if time == math.inf:
        return problem.chain.sites
    cores = list(_cores(problem))
    ahead = _run(problem, time)
    first = min(hot.start for hot in cores)
    stop = max(hot.stop for hot in cores)
    return range(first - ahead if problem.chain.ring else max(first - ahead, 0), stop + ahead)


def particles_needed(problem: Problem, time: float) -> int:
    """The size from which the chain behaves as (semi-)infinite up to this time."""
    reach = of_heat(problem, time)
    return 2 * max(-reach.start, reach.stop) if problem.chain.ring else reach.stop
