"""Step a batch of realizations in legs of about a second, between which it can be saved.

The legs follow from the settings alone. So a batch that was stopped and handed its state again
takes the very steps of one that was not.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.progress import Progress, State
from hookechain.model import Floats
from hookechain.model.averages import Portion, portions
from hookechain.model.grid import Points

_PARTICLE_STEPS = 4 * 10**8  # in one leg
_LEAST_STEPS = 256
_POINTS_AT_ONCE = 2**11  # of an average, to stay in cache


class Underway(Protocol):
    """Some realizations, which can be recorded at ever later points."""

    drift: float

    def record(self, points: Points, last: bool = True) -> Floats: ...

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...


@runtime_checkable
class Stepper(Protocol):
    """An engine that steps every realization. Importing one would import numba."""

    points: Points
    tuned: bool

    def started(self, initial: Floats, first: int) -> Underway: ...


class _Leg(NamedTuple):
    points: Points
    portion: Portion | None  # None if the leg only leads on towards the next points


def steps_in_leg(ensemble: Ensemble, realizations: int) -> int:
    """An even number, since the tuned kernel takes its steps in pairs."""
    steps = _PARTICLE_STEPS // (ensemble.problem.chain.size * realizations)
    return max(steps - steps % 2, _LEAST_STEPS)


def _legs(ensemble: Ensemble, points: Points, steps: int, since: int) -> Iterator[_Leg]:
    """Those after the step `since`, each of so many steps at most."""
    time_step = ensemble.time_step
    longest, after = steps * time_step, (since - 0.5) * time_step
    reached = since
    for portion in portions(ensemble.problem, points, _POINTS_AT_ONCE, longest, after):
        while round(portion.points.time[0] / time_step) - reached > steps:
            reached += steps
            # A stepper stops only at a point, so give it one on any site.
            yield _Leg(Points(np.array([reached * time_step]), points.site[:1]), None)
        yield _Leg(portion.points, portion)
        reached = round(portion.points.time[-1] / time_step)


def stepped_samples(
    ensemble: Ensemble,
    stepper: Stepper,
    batch: range,
    initial: Floats,
    observer: Observer,
    progress: Progress,
) -> tuple[Floats, float]:
    """[realization, quantity, point], each with its own noise and averages, and their drift."""
    underway = stepper.started(initial, batch.start)
    at_start = observer.at_start(underway.record)
    samples = np.zeros((len(batch), len(ensemble.problem.quantities), len(stepper.points.time)))
    steps = steps_in_leg(ensemble, len(batch))
    legs = _legs(ensemble, stepper.points, steps, progress.since(batch))
    done = 0

    def state() -> State:
        return underway.state() | {"samples": samples, "legs": done}

    with progress.running(batch) as saved:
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
                progress.pause(batch, state)
        progress.arrived(batch, underway.state)
    return samples, underway.drift
