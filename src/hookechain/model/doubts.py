"""Warnings about a problem itself, whichever method solves it."""

import math
from collections.abc import Iterator

from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.model.reach import particles_needed
from hookechain.model.thermal import way_to_gibbs_state


def cut_warning(problem: Problem, profile: Profile) -> str | None:
    """What to tell a user whose shape does not suit the chain."""
    return profile.surprise(problem.room_of(profile), problem.chain.ring)


def far_end_warning(problem: Problem) -> str | None:
    """What to tell a user whose chain is too short to stand for an infinite one."""
    chain = problem.chain
    # These chains are meant to be finite.
    grating = chain.ring and any(shape.endless for shape in problem.shapes.values())
    drained = problem.noisy and (chain.friction or chain.walls[1].damping)
    filled = problem.thermal and len(problem.heated) == chain.size
    if grating or drained or filled or not (problem.has_heat and problem.duration):
        return None
    if (needed := particles_needed(problem, problem.duration)) <= chain.size:
        return None
    event = "goes round the ring" if chain.ring else "reaches the far end"
    return (
        f"heat {event} by t = {problem.duration:g}, and every method includes that. "
        f"With {needed:,} particles the chain behaves as infinite"
    )


def _of_laws(problem: Problem) -> Iterator[str]:
    """A thermal start draws its stretches under the pressure that the bond's formula has."""
    chain = problem.chain
    laws = {"bond": None if problem.thermal else chain.bond_law, "onsite": chain.onsite_law}
    for key, law in laws.items():
        if law and getattr(chain, key) is not None:
            at_rest = [float(law.functions.force(0.0, *kind)) for kind in chain.kinds_of(law)]
            force = max(at_rest, key=abs)
            if abs(force) > 1e-12:
                yield f"the {key} force is {force:.3g} at rest, so the chain may start to move"


def too_seldom(chain: Chain, temperature: float, every: float) -> str | None:
    """The flux rings at up to twice the top frequency, which the trapezoid rule must resolve."""
    longest = math.pi / (chain.stiffened(temperature / 2).top_frequency() or 1e-300)
    if every <= longest:
        return None
    return f"origins.every is too long for Green and Kubo's integral. Take it below {longest:.2g}"


def _of_lags(problem: Problem) -> str | None:
    if problem.origins and any(each.statistic == "transport" for each in problem.measured.values()):
        return too_seldom(problem.chain, problem.peak_of_start, problem.origins.every)
    if not (problem.average and any(each.is_correlation for each in problem.measured.values())):
        return None
    return (
        "`average` takes a correlation's mean over its lags. To average over the times from which "
        "a lag is measured, write `origins` in its place"
    )


def warnings(problem: Problem) -> list[str]:
    """Where the chain is not what the user may take it for."""
    cuts = [cut_warning(problem, shape) for shape in problem.shapes.values()]
    found = *cuts, *_of_laws(problem), far_end_warning(problem), _of_lags(problem)
    return list(filter(None, found))


def _expands(chain: Chain) -> bool:
    """Heat expands a chain whose bonds resist a push more than a pull, or the other way round."""
    force = chain.bond_law.functions.force
    for kind in chain.kinds_of(chain.bond_law):
        pull, push = force(1e-4, *kind), force(-1e-4, *kind)
        if abs(pull + push) > 1e-9 * abs(pull):
            return True
    return False


def notes(problem: Problem) -> list[str]:
    """What is no fault, but is needed to read the results."""
    found = []
    if problem.moved or (_expands(problem.chain) and not problem.evenly_thermal):
        found.append("the temperature is the mean of m·v², and so includes the mean motion")
    if problem.settle and way_to_gibbs_state(problem.chain) != "settling":
        found.append("this chain's Gibbs state is drawn directly, so it needs no time to settle")
    return found
