"""Step a batch of realizations in legs of about a second, between which it can be saved.

The legs follow from the settings alone. So a batch that was stopped and handed its state again
takes the very steps of one that was not.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.saving import Saver, State
from hookechain.model import Floats, averages
from hookechain.model.averages import Portion
from hookechain.model.grid import Points

_PARTICLE_STEPS = 4 * 10**8  # in one leg
_LEAST_STEPS = 256
_POINTS_AT_ONCE = 2**11  # of an average, to stay in cache


class Underway(Protocol):
    """Some realizations, which can be recorded at ever later points."""

    drift: float

    def record(self, points: Points, last: bool = True) -> Floats: ...

    def sums(self) -> Floats: ...

    def state(self, is_final: bool = False) -> State: ...

    def restore(self, state: State) -> None: ...


@runtime_checkable
class SteppingEngine(Protocol):
    """An engine that steps every realization. Importing one would import numba."""

    points: Points

    def started(self, initial: Floats, first: int) -> Underway: ...


class _Leg(NamedTuple):
    points: Points
    portion: Portion | None  # None if the leg only leads on towards the next points


def steps_in_leg(ensemble: Ensemble, realizations: int) -> int:
    return max(_PARTICLE_STEPS // (ensemble.problem.chain.size * realizations), _LEAST_STEPS)


def _portions(ensemble: Ensemble, points: Points, steps: int, since: int) -> Iterator[Portion]:
    """What must be recorded after the step `since`. A kernel sums what it can by itself."""
    longest, after = steps * ensemble.time_step, (since - 0.5) * ensemble.time_step
    if not ensemble.is_summed:
        return averages.portions(ensemble.problem, points, _POINTS_AT_ONCE, longest, after)
    is_instant = np.ones(len(points.time), bool)
    for rows in averages.averaged_rows(ensemble.problem, points).values():
        is_instant[rows] = False
    return averages.portions_of_instants(points, np.flatnonzero(is_instant), longest, after)


def _legs(ensemble: Ensemble, points: Points, steps: int, since: int) -> Iterator[_Leg]:
    """Those after the step `since`, each of so many steps at most."""

    def leading_to(step: int) -> _Leg:
        # A kernel stops only at a point, so give it one on any site.
        return _Leg(Points(np.array([step * ensemble.time_step]), points.site[:1]), None)

    reached = since
    for portion in _portions(ensemble, points, steps, since):
        first, last = np.rint(portion.points.time[[0, -1]] / ensemble.time_step).astype(int)
        yield from map(leading_to, range(reached + steps, first, steps))
        yield _Leg(portion.points, portion)
        reached = last
    if ensemble.is_summed:
        end = ensemble.steps
        yield from map(leading_to, [*range(reached + steps, end, steps), end])


def stepped_samples(
    ensemble: Ensemble,
    stepper: SteppingEngine,
    batch: range,
    initial: Floats,
    observer: Observer,
    saver: Saver,
) -> tuple[Floats, float]:
    """[realization, quantity, point], each with its own noise and averages, and their drift."""
    underway = stepper.started(initial, batch.start)
    at_start = observer.at_start(underway.record)
    samples = np.zeros((len(batch), len(ensemble.problem.quantities), len(stepper.points.time)))
    steps = steps_in_leg(ensemble, len(batch))
    legs = _legs(ensemble, stepper.points, steps, saver.since(batch))
    done = 0

    def state() -> State:
        return underway.state() | {"samples": samples, "legs": done}

    with saver.running(batch) as saved:
        if saved:  # a checkpoint has these two, and a kept state has not
            samples = saved.pop("samples", samples)
            done = int(saved.pop("legs", 0))
            underway.restore(saved)
        waiting = islice(legs, done, None)
        following = next(waiting, None)
        while following:
            leg = following
            following = next(waiting, None)
            if leg.portion:
                found = observer.measure(underway.record, leg.points, following is None, at_start)
                leg.portion.add_to(samples, found)
            else:
                underway.record(leg.points, last=False)
            done += 1
            if following:
                saver.pause(batch, state)
        saver.arrived(batch, partial(underway.state, is_final=True))
    problem = ensemble.problem
    if problem.average and ensemble.is_summed:
        means = observer.of_sums(underway.sums(), problem.average.count)
        for time, rows in averages.averaged_rows(problem, stepper.points).items():
            columns = stepper.points.site[rows] - problem.chain.sites.start
            samples[..., rows] = means[:, :, problem.snapshots.index(time), columns]
    return samples, underway.drift
