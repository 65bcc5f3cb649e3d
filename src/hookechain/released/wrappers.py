"""Functions and classes of earlier releases that nothing here calls, on top of today's code."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hookechain.analysis.sameness import differences
from hookechain.lattice import grid
from hookechain.lattice.grid import Floats, Ints, Points
from hookechain.lattice.local import LocalChain
from hookechain.md import half_steps
from hookechain.md.ensemble import Ensemble
from hookechain.md.sampling import points_to_record
from hookechain.model.chain import Chain
from hookechain.model.forces import POLYNOMIAL
from hookechain.model.observables import NEIGHBOURHOOD
from hookechain.model.problem import Problem
from hookechain.solutions.continuum.safe_range import width
from hookechain.solutions.exact.method import EXACT

AROUND = [tuple(part) for part in NEIGHBOURHOOD]
_LAW = POLYNOMIAL.functions


class Around(NamedTuple):
    """sqrt(m)·v of a particle and the next, and sqrt(c)·r of the bonds before and after it."""

    here: Floats
    next: Floats
    before: Floats
    after: Floats


class Gauge(NamedTuple):
    """The flux and the energy at some sites, on a chain whose only anharmonic term is β."""

    root_mass: Floats
    root_spring: Floats
    share: Floats
    quartic: Floats

    @classmethod
    def at(cls, chain: Chain, sites: Ints) -> "Gauge":
        local = LocalChain.at(chain, sites)
        springs = grid.bonds(chain)[sites - chain.sites.start + np.array([[0], [1]])]
        quartic = np.divide(chain.beta, springs**2, out=0 * springs, where=local.share < 1)
        return cls(local.root_mass, local.root_spring, local.share, quartic)

    def of(self, columns: slice) -> "Gauge":
        return Gauge(*(values[..., columns] for values in self))

    def force(self, state: Around) -> Floats:
        return np.asarray(self.root_spring * _LAW.force(state.after, 1, 0, self.quartic[1]))

    def speed(self, state: Around) -> Floats:
        return np.asarray((state.here / self.root_mass[0] + state.next / self.root_mass[1]) / 2)

    def read(self, name: str, state: Around) -> Floats:
        if name == "flux":
            return -self.force(state) * self.speed(state)
        bonds = zip(self.share, (state.before, state.after), self.quartic, strict=True)
        return np.asarray(
            sum((w * _LAW.energy(r, 1, 0, q) for w, r, q in bonds), state.here**2 / 2)
        )


def recorded_points(ensemble: Ensemble) -> Points:
    """The wanted points, then the space-time map if no exact solution can draw it."""
    return points_to_record(ensemble, with_map=EXACT.obstacle(ensemble.problem) is not None)


def same_physics(one: Problem, other: Problem) -> bool:
    return not differences(one, other, mirror=False)


LEAST_WIDTH = 10


def rule_of_thumb(problem: Problem) -> Iterator[str]:
    """Where a continuum solution is surely off, by a pulse's width and age and by the friction."""
    chain = problem.chain
    run = problem.chain.sound_speed * problem.duration
    sizes = [
        width(grid.initial_temperature(problem.with_pulse(s))) for s in problem.shapes.values()
    ]
    size = min(sizes, default=np.inf)
    # Only a pulse grows old: a source renews its heat.
    late = run > size**2 and not problem.driven
    if (run or problem.steady) and (size < LEAST_WIDTH or late):
        yield (
            f"holds for profiles of width L ≥ {LEAST_WIDTH}, until sound has run L². "
            f"Here L = {size:.3g} and it runs {run:g}: trust exact or MD instead"
        )
    # Waves with ω < η/2 are overdamped, and linger.
    if friction := chain.friction:
        lingers = friction**2 / 4 > (chain.foundation or 0) / chain.parts[0].mass
        if lingers and (friction > 0.1 * chain.sound_speed or _faded(problem) > 6):
            yield "leaves out the waves that this friction overdamps: trust exact or MD instead"


def _faded(problem: Problem) -> float:
    """ηt, from the last time that heat was added."""
    stopped = max((supply.until for supply in problem.supplies), default=0.0)
    return (problem.chain.friction or 0.0) * max(problem.duration - stopped, 0.0)


class HalfSteps(half_steps.HalfSteps):
    """With the rows of the tuned kernel."""

    def __init__(self, ensemble: Ensemble, mass: Floats, gain: float) -> None:
        from hookechain.md.tuned.kernel import PAD

        super().__init__(ensemble, mass, gain, PAD)
