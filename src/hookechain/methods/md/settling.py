"""Let a chain come to its Gibbs state before t = 0, with friction and noise on every particle.

A trial finds how long that takes. It starts some realizations both cold and hot, with the same
noise, and doubles the time until their means agree. It has random numbers of its own, so every
shard and every seed finds the same time.
"""

import logging
import math
from collections.abc import Callable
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
from hookechain.model import Floats, gibbs, lattice, thermal
from hookechain.model.grid import Points
from hookechain.model.problem import Problem
from hookechain.model.reach import hot_speeds
from hookechain.model.stiffening import energy_above_rest, hot_stiffness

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


class Trial(NamedTuple):
    steps: int
    means: dict[str, Floats]  # of the energy and the stretch: [realization, particle]


class Settling:
    def __init__(self, ensemble: Ensemble, engine_of: Callable[[Ensemble], Any]) -> None:
        """`engine_of` makes a direct engine."""
        self._ensemble, self._engine_of = ensemble, engine_of
        problem = ensemble.problem
        self._temperature, self._thermostat = problem.peak_of_start, Thermostat.of(ensemble)
        closed = problem.chain.with_ends_less("damping", "temperature", "force", "wall")
        self._chain = closed.model_copy(update={"friction": self._thermostat.friction})
        self._wells = thermal.confining_kinds(closed, closed.onsite_law, self._temperature)
        self.trial = self._trial()
        log.info("the chain settles for t = %g", self.trial.steps * self._thermostat.time_step)
        self._engine = self._engine_for(f"settle {ensemble.name}", ensemble.seed, self.trial.steps)

    def _engine_for(self, name: str, seed: int, steps: int) -> Any:
        friction, step = self._thermostat
        problem = Problem(
            chain=self._chain,
            source={"shape": "uniform", "power": friction * self._temperature},  # type: ignore[arg-type]
            snapshots=(min(steps * step, 1e7 // step * step),),
            observables=("energy", "displacement", "stretch"),
        )
        return self._engine_of(Ensemble(problem=problem, name=name, seed=seed, time_step=step))

    def means(self) -> dict[str, Floats]:
        return {n: means_of_halves(self._chain, self.trial.means[n]) for n in ("energy", "r")}

    def cancel(self) -> None:
        self._engine.cancel()

    def of(self, realizations: range) -> tuple[Floats, Floats]:
        ensemble = self._ensemble
        start = self._hot_start(f"settle {ensemble.seed}/{ensemble.name}", realizations)
        batch = self._engine.from_start(start, realizations.start)
        time = self.trial.steps * self._thermostat.time_step
        batch.record(Points(np.array([time]), np.array(self._chain.sites[:1])), False)
        return with_stretches(self._chain, batch.state()["u"])

    def _start(self, places: Floats, velocities: Floats) -> Start:
        """Each realization is displaced as a whole, but less near a wall, or if that is costly."""
        chain = self._chain
        ramp = np.minimum(4 * np.arange(1, chain.size + 1) / chain.size, 1)
        left, right = (ramp if wall.spring else np.ones(chain.size) for wall in chain.walls)
        u = np.outer(places, left * right[::-1])
        for _ in range(60):
            r = lattice.stretches(chain, u, np.zeros(2))
            energies = [lattice.bonds(chain) * r**2 / 2]
            energies.append(energy_above_rest(chain.bond_law, r, lattice.bond_constants(chain)))
            if law := chain.onsite_law:
                energies.append(energy_above_rest(law, u, lattice.constants(chain, law.constants)))
            is_mild = (np.hstack(energies) <= 8 * self._temperature).all(axis=1)
            if is_mild.all():
                break
            u[~is_mild] /= 2
        return Start(velocities, r, u)

    def _hot_start(self, stream: str, realizations: range) -> Start:
        """In any of the on-site wells, by its weight."""
        chain, law = self._chain, self._chain.onsite_law
        uniform = uniform_numbers(stream, realizations, chain.size + 1)
        places = np.zeros(len(realizations))
        if self._wells:
            places = gibbs.table_of(law, self._wells[0], self._temperature).stretches(uniform[:, 0])
        spread = np.sqrt(_HOT * self._temperature / lattice.masses_and_springs(chain)[0])
        return self._start(places, normal_numbers(uniform[:, 1:]).clip(-2.5, 2.5) * spread)

    def _cold_start(self, count: int) -> Start:
        """At rest in the deepest well."""
        law = self._chain.onsite_law
        place = gibbs.stretch_at_zero(law, self._wells[0]) if self._wells else 0.0
        return self._start(np.full(count, place), np.zeros((count, self._chain.size)))

    def _trial(self) -> Trial:
        chain, written = self._chain, self._ensemble.problem.settle
        count = 8 * min(max(_TRIAL_PARTICLES // chain.size // 8, 2), 64)
        steps = self._thermostat.first_trial
        trials = [steps << doubling for doubling in range(_DOUBLINGS)]
        if written:
            trials = [math.ceil(written / self._thermostat.time_step)]
        engine = self._engine_for("the trial of settling", 0, trials[-1])
        starts = self._cold_start(count), self._hot_start("trial", range(count))
        batches = [engine.from_start(start, 0) for start in starts]
        for steps in trials:
            cold, hot = (self._means(engine, batch, steps) for batch in batches)
            if not (unsettled := self._differing(cold, hot)):
                # What is left of the difference is then about its square.
                return Trial(steps if written else 2 * steps, hot)
        raise RunError(self._advice(unsettled, steps * self._thermostat.time_step))

    def _means(self, engine: Any, batch: Any, steps: int) -> dict[str, Floats]:
        """Over the second half of this time, as [realization, particle]."""
        size = self._chain.size
        # Looks that are closer than the friction's own time would tell little more.
        count = min(math.ceil(_FIRST_TRIAL / 2 * steps / self._thermostat.first_trial), _LOOKS)
        looks = np.linspace(steps, steps // 2 + 1, min(count, _MOST_RECORDS // size + 1))
        times = np.unique(np.rint(looks)) * self._thermostat.time_step
        points = Points.product(times, np.array(self._chain.sites))
        observer = Observer(engine.scheme.ensemble)
        found = observer.samples(batch.record(points, False), observer.at(points))
        kinetic, energy, u, r = np.moveaxis(found.reshape(len(found), 4, -1, size), 1, 0)
        potential = energy - kinetic / 2
        values = {"potential energy": potential, "energy": potential + self._temperature / 2}
        values |= {"u": u, "u²": u**2, "r": r, "r²": r**2}
        return {name: each.mean(axis=1) for name, each in values.items()}

    def _differing(self, cold: dict[str, Floats], hot: dict[str, Floats]) -> str | None:
        """The first mean in which they do. On a circle, u and r can wind up without end."""
        chain = self._chain
        winds = [
            law is not None and any(gibbs.period(law, k) < math.inf for k in chain.kinds_of(law))
            for law in (chain.bond_law, chain.onsite_law)
        ]
        scales = {"potential energy": self._temperature}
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

    @only_words
    def _advice(self, unsettled: str | None, time: float) -> str:
        cure = "Its wells are too deep for this temperature. Raise that, or write a longer `settle`"
        if self._ensemble.problem.settle:
            cure = "Write a longer `settle`, or leave it out to have one found"
        return (
            f"{self._ensemble.name}: the chain has not settled by t = {time:.3g}: its mean "
            f"{unsettled} still depends on how it started. {cure}."
        )
