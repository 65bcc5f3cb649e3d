"""What the tuned kernel supports. The plain stepper takes all the rest."""

from hookechain.methods.method import BASICS, MATERIALS, NOISE, RING, STARTS, VARYING, Method
from hookechain.model.local_state import DISPLACEMENT
from hookechain.model.observables import Observable
from hookechain.model.problem import Problem


def _gives(name: str, observable: Observable) -> bool:
    """It keeps only the stretches."""
    return DISPLACEMENT not in observable.reads


_TUNED = Method(
    name="the tuned kernel",
    supports=BASICS
    | NOISE
    | STARTS
    | {RING, MATERIALS, "chain.beta", "average", *VARYING.values()},
    gives=_gives,
)


def is_tuned(problem: Problem) -> bool:
    return not (_TUNED.obstacle(problem) or _TUNED.left_out(problem))
