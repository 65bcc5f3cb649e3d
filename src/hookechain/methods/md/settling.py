"""Let a chain come to its Gibbs state before t = 0, with friction and noise on every particle.

A trial finds how long that takes. It starts some realizations both cold and hot, with the same
noise, and doubles the time until their means agree. It has random numbers of its own, so every
shard and every seed finds the same time.
"""

import logging
import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hookechain.errors import RunError, only_words
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.starts import (
    Start,
    means_of_halves,
    normal_numbers,
    uniform_numbers,
    with_stretches,
)
from hookechain.model import Floats, gibbs, grid, lattice, thermal
from hookechain.model.chain import Chain
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.reach import hot_speeds
from hookechain.model.stiffening import Constants, energy_above_rest, hot_stiffness

log = logging.getLogger(__name__)

_FIRST_TRIAL = 16  # times the friction's own time
_DOUBLINGS = 10
_HOT = 6  # the hot start's kinetic temperature, over that of the Gibbs state
_TRIAL_PARTICLES, _LOOKS, _MOST_RECORDS = 2**14, 24, 2**18
_ERRORS, _NEGLIGIBLE = 3.5, 1e-3  # within so many errors, or this share of their scale, means agree


class Thermostat(NamedTuple):
    friction: float
    time_step: float

    @classmethod
    def of(cls, ensemble: Ensemble) -> "Thermostat":
        """The friction damps the slowest mode about critically."""
        chain, temperature = ensemble.problem.chain, ensemble.problem.peak_of_start
        slowest = 2 * math.pi * hot_speeds(chain, temperature).min() / chain.size
        if law := chain.onsite_law:
            held = min(hot_stiffness(law, kind, temperature) for kind in chain.kinds_of(law))
            slowest = max(slowest, math.sqrt(held / chain.values("mass").max()))
        typical, hardest = (chain.stiffened(x * temperature).top_frequency() for x in (1, 40))
        laws = filter(None, (chain.bond_law, law))
        step = min(0.4 / typical, 1 / hardest) / (1 + 3 * any(each.has_kinks for each in laws))
        # So a shorter time_step cures a start that blows up, too.
        step = float(f"{min(step, 10 * ensemble.time_step):.2g}")
        return cls(min(slowest, typical) or typical, step)

    @property
    def first_trial(self) -> int:
        """In steps."""
        return math.ceil(_FIRST_TRIAL / self.friction / self.time_step)


class _Bath(NamedTuple):
    """A chain with the thermostat's friction, and a way to step it."""

    chain: Chain
    temperature: float
    thermostat: Thermostat
    engine: Any  # the class of the direct engine, which imports this module
    variant: Any

    @property
    def _wells(self) -> list[Constants]:
        return thermal.confining_kinds(self.chain, self.chain.onsite_law, self.temperature)

    def engine_for(self, name: str, seed: int, steps: int) -> Any:
        friction, step = self.thermostat
        problem = Problem(
            chain=self.chain,
            source={"shape": "uniform", "power": friction * self.temperature},  # type: ignore[arg-type]
            snapshots=(min(steps * step, 1e7 // step * step),),
            observables=("energy", "displacement", "stretch"),
        )
        ensemble = Ensemble(problem=problem, name=name, seed=seed, time_step=step)
        return self.engine(ensemble, grid.wanted_points(problem), variant=self.variant)

    def _start(self, places: Floats, velocities: Floats) -> Start:
        """Each realization is displaced as a whole, but less near a wall, or if that is costly."""
        chain = self.chain
        ramp = np.minimum(4 * np.arange(1, chain.size + 1) / chain.size, 1)
        left, right = (ramp if wall.spring else np.ones(chain.size) for wall in chain.walls)
        u = np.outer(places, left * right[::-1])
        for _ in range(60):
            r = lattice.stretches(chain, u, np.zeros(2))
            energies = [lattice.bonds(chain) * r**2 / 2]
            energies.append(energy_above_rest(chain.bond_law, r, lattice.bond_constants(chain)))
            if law := chain.onsite_law:
                energies.append(energy_above_rest(law, u, lattice.constants(chain, law.constants)))
            is_mild = (np.hstack(energies) <= 8 * self.temperature).all(axis=1)
            if is_mild.all():
                break
            u[~is_mild] /= 2
        return Start(velocities, r, u)

    def hot_start(self, stream: str, realizations: range) -> Start:
        """In any of the on-site wells, by its weight."""
        chain, law = self.chain, self.chain.onsite_law
        uniform = uniform_numbers(stream, realizations, chain.size + 1)
        places = np.zeros(len(realizations))
        if self._wells:
            places = gibbs.table_of(law, self._wells[0], self.temperature).stretches(uniform[:, 0])
        spread = np.sqrt(_HOT * self.temperature / lattice.masses_and_springs(chain)[0])
        return self._start(places, normal_numbers(uniform[:, 1:]).clip(-2.5, 2.5) * spread)

    def cold_start(self, count: int) -> Start:
        """At rest in the deepest well."""
        law = self.chain.onsite_law
        place = gibbs.stretch_at_zero(law, self._wells[0]) if self._wells else 0.0
        return self._start(np.full(count, place), np.zeros((count, self.chain.size)))

    def means(self, engine: Any, batch: Any, steps: int) -> dict[str, Floats]:
        """Over the second half of this time, as [realization, particle]."""
        size = self.chain.size
        # Looks that are closer than the friction's own time would tell little more.
        count = min(math.ceil(_FIRST_TRIAL / 2 * steps / self.thermostat.first_trial), _LOOKS)
        looks = np.linspace(steps, steps // 2 + 1, min(count, _MOST_RECORDS // size + 1))
        times = np.unique(np.rint(looks)) * self.thermostat.time_step
        points = Points.product(times, np.array(self.chain.sites))
        observer = Observer(engine.scheme.ensemble)
        found = observer.samples(batch.record(points, False), observer.at(points))
        kinetic, energy, u, r = np.moveaxis(found.reshape(len(found), 4, -1, size), 1, 0)
        potential = energy - kinetic / 2
        values = {"potential energy": potential, "energy": potential + self.temperature / 2}
        values |= {"u": u, "u²": u**2, "r": r, "r²": r**2}
        return {name: each.mean(axis=1) for name, each in values.items()}

    def differing(self, cold: dict[str, Floats], hot: dict[str, Floats]) -> str | None:
        """The first mean in which they do. On a circle, u and r can wind up without end."""
        chain = self.chain
        winds = [
            law is not None and any(gibbs.period(law, k) < math.inf for k in chain.kinds_of(law))
            for law in (chain.bond_law, chain.onsite_law)
        ]
        scales = {"potential energy": self.temperature}
        if not winds[0]:
            scales["r²"] = hot["r²"].mean()
        if not any(winds):
            scales |= {"u²": hot["u²"].mean(), "u": hot["u²"].mean() ** 0.5}
        for name, scale in scales.items():
            gaps = (hot[name] - cold[name]).mean(axis=1)
            error = gaps.std(ddof=1) / math.sqrt(len(gaps))
            if not abs(gaps.mean()) <= max(_ERRORS * error, _NEGLIGIBLE * scale):
                return name
        return None


class _Trial(NamedTuple):
    steps: int
    means: dict[str, Floats]  # [realization, particle]
    unsettled: str | None  # a mean that still depends on the start


@lru_cache(maxsize=8)
def _trial(bath: _Bath, written: float | None) -> _Trial:
    count = 8 * min(max(_TRIAL_PARTICLES // bath.chain.size // 8, 2), 64)
    trials = [bath.thermostat.first_trial << doubling for doubling in range(_DOUBLINGS)]
    if written:
        trials = [math.ceil(written / bath.thermostat.time_step)]
    engine = bath.engine_for("the trial of settling", 0, trials[-1])
    starts = bath.cold_start(count), bath.hot_start("trial", range(count))
    batches = [engine.from_start(start, 0) for start in starts]
    for steps in trials:
        cold, hot = (bath.means(engine, batch, steps) for batch in batches)
        if not (unsettled := bath.differing(cold, hot)):
            # After twice the time, what is left of the difference is about its square.
            return _Trial(steps if written else 2 * steps, hot, None)
    return _Trial(steps, hot, unsettled)


class Settling:
    """A `ThermalStart`."""

    def __init__(self, ensemble: Ensemble, engine: Any, variant: Any) -> None:
        self._ensemble, problem, thermostat = ensemble, ensemble.problem, Thermostat.of(ensemble)
        closed = problem.chain.with_ends_less("damping", "temperature", "force", "wall")
        chain = closed.model_copy(update={"friction": thermostat.friction})
        self._bath = _Bath(chain, problem.peak_of_start, thermostat, engine, variant)
        self._trial = _trial(self._bath, problem.settle)
        self._time = self._trial.steps * thermostat.time_step
        if self._trial.unsettled:
            raise RunError(self._advice())
        log.info("the chain settles for t = %g", self._time)
        self._engine = self._bath.engine_for(
            f"settle {ensemble.name}", ensemble.seed, self._trial.steps
        )

    def of(self, realizations: range) -> tuple[Floats, Floats]:
        ensemble, chain = self._ensemble, self._bath.chain
        start = self._bath.hot_start(f"settle {ensemble.seed}/{ensemble.name}", realizations)
        batch = self._engine.from_start(start, realizations.start)
        batch.record(Points(np.array([self._time]), np.array(chain.sites[:1])), False)
        return with_stretches(chain, batch.state()["u"])

    def means(self) -> dict[str, Floats]:
        return {n: means_of_halves(self._bath.chain, self._trial.means[n]) for n in ("energy", "r")}

    def cancel(self) -> None:
        self._engine.cancel()

    @only_words
    def _advice(self) -> str:
        cure = "Its wells are too deep for this temperature. Raise that, or write a longer `settle`"
        if self._ensemble.problem.settle:
            cure = "Write a longer `settle`, or leave it out to have one found"
        return (
            f"{self._ensemble.name}: the chain has not settled by t = {self._time:.3g}: its mean "
            f"{self._trial.unsettled} still depends on how it started. {cure}."
        )
