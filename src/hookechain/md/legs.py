"""Step a batch of realizations in legs of about a second, between which it can be saved.

The legs follow from the settings alone. So a batch that was stopped and handed its state again
takes the very steps of one that was not.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from hookechain.lattice.averages import Portion, portions
from hookechain.lattice.grid import Floats, Points
from hookechain.md.ensemble import Ensemble
from hookechain.md.observer import Observer
from hookechain.md.progress import Progress, State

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
    step = ensemble.time_step
    at = since
    any_site = points.site[:1]
    for portion in portions(
        ensemble.problem, points, _POINTS_AT_ONCE, steps * step, (since - 0.5) * step
    ):
        while round(portion.points.time[0] / step) - at > steps:
            at += steps
            yield _Leg(Points(np.array([at * step]), any_site), None)
        yield _Leg(portion.points, portion)
        at = round(portion.points.time[-1] / step)


def stepped_samples(
    ensemble: Ensemble,
    stepper: Stepper,
    batch: range,
    initial: Floats,
    observer: Observer,
    progress: Progress,
    saved: State | None,
) -> tuple[Floats, Underway]:
    """[realization, quantity, point], each with its own noise and its own averages."""
    underway = stepper.started(initial, batch.start)
    points = stepper.points
    samples = np.zeros((len(batch), len(ensemble.problem.quantities), len(points.time)))
    at_start = observer.at_start(underway.record)
    done = 0
    if saved:
        underway.restore({key: saved[key] for key in saved.keys() - {"samples", "legs"}})
        samples = saved.get("samples", samples)
        done = int(saved.get("legs", 0))

    def state(legs: int) -> State:
        return underway.state() | {"samples": samples, "legs": legs}

    legs = islice(
        _legs(ensemble, points, steps_in_leg(ensemble, len(batch)), progress.since), done, None
    )
    leg = next(legs, None)
    while leg:
        following = next(legs, None)
        if leg.portion:
            found = observer.measure(underway.record, leg.points, following is None, at_start)
            leg.portion.add_to(samples, found)
        else:
            underway.record(leg.points, last=False)
        leg = following
        done = done + 1
        if leg:
            progress.pause(batch, partial(state, done))
    return samples, underway
