"""Warnings about a problem itself, whichever method solves it."""

from collections.abc import Iterator

from hookechain.model.chain import Chain
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.model.reach import of_heat, particles_needed


def cut_warning(problem: Problem, profile: Profile) -> str | None:
    """What to tell a user whose shape does not suit the chain."""
    return profile.surprise(problem.room_of(profile), problem.chain.ring)


def far_end_warning(problem: Problem) -> str | None:
    """What to tell a user whose chain is too short to stand for an infinite one."""
    chain = problem.chain
    needed = particles_needed(problem, problem.duration)
    # These chains are meant to be finite.
    grating = chain.ring and any(shape.endless for shape in problem.shapes.values())
    drained = problem.driven and (chain.friction or chain.walls[1].damping)
    filled = problem.motion or (problem.thermal and len(problem.heated) == chain.size)
    if needed <= chain.size or grating or drained or filled or not problem.duration:
        return None
    event = "goes round the ring" if problem.chain.ring else "reaches the far end"
    if problem.chain.ring and len(of_heat(problem, problem.duration)) <= problem.chain.size:
        event = "crosses the point where the ring's numbering closes"
    included = "The exact solution and MD include that; the continuum solutions do not. "
    return (
        f"heat {event} by t = {problem.duration:g}. {included if problem.profile else ''}"
        f"With {needed:,} particles the chain behaves as infinite"
    )


def _of_laws(chain: Chain) -> Iterator[str]:
    laws = {"bond": chain.bond_law, "onsite": chain.onsite_law}
    used = {key for law in laws.values() if law for key in law.constants}
    for key, law in laws.items():
        if law and getattr(chain, key) is not None:
            at_rest = [float(law.functions.force(0.0, *kind)) for kind in chain.kinds_of(law)]
            force = max(at_rest, key=abs)
            if abs(force) > 1e-12:
                yield f"the {key} force is {force:.3g} at rest, so the chain may start to move"
    if unused := [name for name in chain.parameter_names if f"parameters.{name}" not in used]:
        yield f"no formula uses the parameters {', '.join(unused)}"


def warnings(problem: Problem) -> list[str]:
    """Where the chain is not what the user may take it for."""
    cuts = [cut_warning(problem, shape) for shape in problem.shapes.values()]
    return list(filter(None, (*cuts, *_of_laws(problem.chain), far_end_warning(problem))))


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
    if problem.motion or (_expands(problem.chain) and not problem.evenly_thermal):
        return ["the temperature is the mean of m·v², and so includes the mean motion"]
    return []
