"""Functions and classes of earlier releases that nothing here calls, on top of today's code."""

from typing import NamedTuple

from hookechain.analysis.sameness import differences
from hookechain.lattice.grid import Floats, Ints, Points
from hookechain.lattice.local import LocalChain, LocalState
from hookechain.md.ensemble import Ensemble
from hookechain.md.sampling import points_to_record
from hookechain.model.chain import Chain
from hookechain.model.observables import NEIGHBOURHOOD, OBSERVABLES
from hookechain.model.problem import Problem
from hookechain.solutions.exact.method import EXACT

AROUND = [tuple(part) for part in NEIGHBOURHOOD]


class Around(NamedTuple):
    """sqrt(m)·v of a particle and the next, and sqrt(c)·r of the bonds before and after it."""

    here: Floats
    next: Floats
    before: Floats
    after: Floats


class Gauge(NamedTuple):
    """`LocalChain`, with the observables as its methods."""

    root_mass: Floats
    root_spring: Floats
    share: Floats
    quartic: Floats

    @classmethod
    def at(cls, chain: Chain, sites: Ints) -> "Gauge":
        return cls(*LocalChain.at(chain, sites))

    def of(self, columns: slice) -> "Gauge":
        return Gauge(*(values[..., columns] for values in self))

    def _local(self, state: Around) -> LocalState:
        return LocalState(LocalChain(*self), dict(zip(NEIGHBOURHOOD, state, strict=True)))

    def force(self, state: Around) -> Floats:
        return self._local(state).force

    def speed(self, state: Around) -> Floats:
        return self._local(state).bond_velocity

    def read(self, name: str, state: Around) -> Floats:
        return OBSERVABLES[name].formula(self._local(state))


def recorded_points(ensemble: Ensemble) -> Points:
    """The wanted points, then the space-time map if no exact solution can draw it."""
    return points_to_record(ensemble, with_map=EXACT.obstacle(ensemble.problem) is not None)


def same_physics(one: Problem, other: Problem) -> bool:
    return not differences(one, other, mirror=False)
