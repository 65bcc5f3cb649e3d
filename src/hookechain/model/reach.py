"""How far a problem's heat gets."""

import math
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.model.shapes import Point
from hookechain.model.stiffening import hot_stiffness


def top_speed(foundation: float) -> float:
    """The fastest group velocity on a foundation d/c, over the speed of sound without one."""
    return 2 / (math.sqrt(foundation + 4) + math.sqrt(foundation))


def _cores(problem: Problem) -> Iterator[tuple[Profile, range]]:
    """Each shape and each bath, with the particles that feel it at once, but for a mirror image."""
    for shape in problem.shapes.values():
        room = problem.room_of(shape)
        core = shape.core()
        yield shape, range(max(room.start, core.start), min(room.stop, core.stop))
    for site, wall in zip((0, problem.chain.size - 1), problem.chain.walls, strict=True):
        if wall.temperature:
            yield Point(site=site), range(site, site + 1)


def _span(problem: Problem) -> range:
    """From the lowest number of a particle that is heated at once to the highest."""
    cores = list(_cores(problem))
    first = min(-hot.stop if shape.mirrored else hot.start for shape, hot in cores)
    return range(first, max(hot.stop for _, hot in cores))


@lru_cache(maxsize=4)
def heated_arc(problem: Problem) -> range:
    """The shortest arc of a ring that holds all those particles, however they are numbered."""
    size = problem.chain.size
    warm = []
    for shape, hot in _cores(problem):
        sites = np.arange(hot.start, hot.stop)
        sites = sites[shape.at(sites) > 0]
        warm += [sites, -1 - sites] if shape.mirrored else [sites]
    places = np.unique(np.concatenate(warm) % size)
    if not len(places):
        return range(0)
    gaps = np.diff(places, prepend=places[-1] - size)
    first = int(places[gaps.argmax()])
    return range(first, first + size + 1 - int(gaps.max()))


def hot_speeds(chain: Chain, temperature: float) -> Floats:
    """Of sound in each run of equal particles, with the bonds as stiff as the heat makes them."""
    law = chain.bond_law
    stiffness = chain.values("stiffness")
    if not law.harmonic:
        stiffness = chain.by_kind(law, partial(hot_stiffness, law, temperature=temperature))
    return np.sqrt(stiffness / chain.values("mass"))


def _speed_across(problem: Problem, particles: range) -> float:
    """Their number over the time that sound takes. One light particle hardly shortens that."""
    chain = problem.chain
    speeds = hot_speeds(chain, problem.peak)
    if not particles or speeds.min() in (0, speeds.max()):
        return float(speeds.max())
    delays = np.repeat(np.reciprocal(speeds), chain.counts)
    places = np.arange(particles.start, particles.stop) - chain.sites.start
    return float(1 / delays[places % len(delays)].mean())


def _ahead(problem: Problem, run: float) -> int:
    """How many particles ahead of its start heat is felt, once sound has run so far."""
    chain = problem.chain
    # The front has an Airy tail, in which the temperature is near 1e-10 this far ahead.
    ahead = run + 3 * run ** (1 / 3) + 2
    if chain.pinned and chain.uniform and chain.harmonic:
        run *= top_speed(chain.at_end("foundation") / chain.at_end("stiffness"))
        ahead = min(ahead, run + 5 * run ** (1 / 3) + 4)
    return math.ceil(ahead) if run else 0


def of_heat(problem: Problem, time: float) -> range:
    """No other particles are warm or moving by this time, were there no far end."""
    chain = problem.chain
    if time == math.inf:
        return chain.sites
    hot = chain.sites if problem.moved else _span(problem)
    ahead = _ahead(problem, time * float(hot_speeds(chain, problem.peak).max()))
    return range(hot.start - ahead if chain.ring else max(hot.start - ahead, 0), hot.stop + ahead)


def particles_needed(problem: Problem, time: float) -> int:
    """The size from which the chain behaves as (semi-)infinite for its heat, up to this time."""
    chain = problem.chain
    if time == math.inf:
        return chain.size
    if chain.ring:
        hot = heated_arc(problem)
        speed = _speed_across(problem, range(hot.stop, hot.start + chain.size))
        return len(hot) + 2 * _ahead(problem, time * speed)
    stop = _span(problem).stop
    return stop + _ahead(problem, time * _speed_across(problem, range(stop, chain.size)))
