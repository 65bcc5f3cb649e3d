"""Step a batch of realizations in legs of about a second, between which it can be saved.

Where a leg ends changes no bit. So a batch that was stopped and handed its state again gives the
numbers of one that was not.
"""

from typing import Protocol, runtime_checkable

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.lags import Lags
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.saving import Saver, State
from hookechain.methods.md.windows import Samples, Windows, in_steps
from hookechain.model import Floats
from hookechain.model.grid import Points

_PARTICLE_STEPS = 4 * 10**8  # in one leg
_LEAST_STEPS = 256
_NO_POINTS = Points(np.empty(0), np.empty(0, np.int64))


class Underway(Protocol):
    """Some realizations, which can be recorded and sampled at ever later times."""

    drift: float

    def record(self, points: Points, last: bool, samples: Samples | None) -> Floats: ...

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...


@runtime_checkable
class SteppingEngine(Protocol):
    """An engine that steps every realization. Importing one would import numba."""

    points: Points

    def started(self, initial: Floats, first: int, is_resumed: bool) -> Underway: ...

    def gibbs_means(self) -> dict[int, Floats]: ...


def steps_in_leg(ensemble: Ensemble, realizations: int) -> int:
    return max(_PARTICLE_STEPS // (ensemble.problem.chain.size * realizations), _LEAST_STEPS)


def stepped_samples(
    ensemble: Ensemble, stepper: SteppingEngine, batch: range, initial: Floats, saver: Saver
) -> tuple[Floats, float]:
    """[realization, quantity, point], each with its own noise and averages, and their drift."""
    points, observer, since = stepper.points, Observer(ensemble), saver.since(batch)
    origins, of_batch = ensemble.problem.origins, (points, len(batch), since, stepper.gibbs_means())
    meter = Lags(ensemble, origins, *of_batch) if origins else Windows(ensemble, *of_batch)
    found = np.zeros((len(batch), len(ensemble.problem.quantities), len(points.time)))
    steps_of_records = np.where(meter.is_recorded, in_steps(ensemble, points.time), -2)
    done = meter.done  # the last step whose records and samples are taken
    kept_at = ensemble.step_of_kept_states

    def kept_state() -> State:
        return underway.state() | meter.lasting

    def whole_state() -> State:
        return kept_state() | meter.arrays | {"found": found, "done": done}

    with saver.running(batch) as given:
        saved = dict(given or {})
        # A checkpoint has all of these, and a kept state only what lasts.
        found, done = saved.pop("found", found), int(saved.pop("done", done))
        meter.restore(saved)
        start = meter.at_start()
        underway = stepper.started(initial, batch.start, is_resumed=bool(saved) and not start)
        if start:
            underway.record(_NO_POINTS, False, start)
        if saved:
            underway.restore(saved)
        while done < ensemble.steps:
            goal = kept_at if done < kept_at and ensemble.keep_state else ensemble.steps
            latest = min(max(done, 0) + steps_in_leg(ensemble, len(batch)), goal)
            samples = meter.samples(done, meter.end_of_leg(done, latest))
            rows = np.flatnonzero((steps_of_records > done) & (steps_of_records <= samples.until))
            are_all = len(rows) == len(points.time)
            some = points if are_all else Points(points.time[rows], points.site[rows])
            records = underway.record(some, samples.until == ensemble.steps, samples)
            if len(rows):
                values = observer.samples(records, observer.at(some))
                for place, index in enumerate(observer.quantities):
                    found[:, index, slice(None) if are_all else rows] = values[:, place]
            meter.take(done, samples, found)
            done = samples.until
            if done == kept_at:
                saver.arrived(batch, kept_state)
            if done < ensemble.steps:
                saver.pause(batch, whole_state)
    meter.finish(found)
    return found, underway.drift
