"""Draw realizations, run them through an engine, and keep only their moments."""

import logging
import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import numpy as np

from hookechain.errors import InputError, RunError, only_words
from hookechain.methods.md.ensemble import BATCH_VALUES, Ensemble
from hookechain.methods.md.legs import SteppingEngine, stepped_samples, steps_in_leg
from hookechain.methods.md.moments import Moments, has_variance
from hookechain.methods.md.observer import Observer, Place
from hookechain.methods.md.saving import Saver
from hookechain.methods.md.starts import initial_velocities
from hookechain.methods.md.superposition import Propagate, Superposition
from hookechain.methods.md.threads import in_order
from hookechain.model import Floats, grid, heating
from hookechain.model.grid import Points

log = logging.getLogger(__name__)

# Where particles at rest are skipped, batches start at multiples of this. A realization then always
# shares its window with the same others. Chaos would otherwise turn the kernel's 1e-22 into a
# dependence on the shard size.
ALIGNMENT = 4
_BATCH_PARTICLE_STEPS = 4 * 10**9
_LOG_EVERY_SECONDS = 2.0


def points_to_record(ensemble: Ensemble, with_map: bool) -> Points:
    """The wanted points, and then those of the space-time map."""
    points = grid.wanted_points(ensemble.problem)
    if with_map and ensemble.keep_state:
        return points.joined(grid.nested_map_points(ensemble.problem, ensemble.time_step))
    if with_map:
        return points.joined(grid.map_points(ensemble.problem, ensemble.time_step))
    return points


def _cut(realizations: range, size: int, alignment: int) -> Iterator[range]:
    first = realizations.start - realizations.start % alignment
    stop = realizations.stop + -realizations.stop % alignment
    return (range(start, min(start + size, stop)) for start in range(first, stop, size))


def stop_of_full_batches(ensemble: Ensemble, realizations: range) -> int:
    """Up to here, the kept states and their sums serve a shard with more realizations too."""
    if not ensemble.skips_rest:
        return realizations.stop
    first = realizations.start - realizations.start % ALIGNMENT
    return realizations.stop - (realizations.stop - first) % ensemble.smallest_batch


def batches(ensemble: Ensemble, engine: Propagate, realizations: range) -> Iterator[range]:
    """Those whose states are kept are the smallest, so that no later time changes them.

    So are those with origins, for the sake of their buffers.
    """
    size = min(256, BATCH_VALUES // max(ensemble.records, ensemble.kicks))
    if not isinstance(engine, Superposition):
        size = min(size, 64, _BATCH_PARTICLE_STEPS // max(ensemble.particle_steps, 1))
    is_smallest = ensemble.keep_state or ensemble.problem.origins
    count = 1 if is_smallest else max(size // ensemble.smallest_batch, 1)
    is_aligned = ensemble.skips_rest or isinstance(engine, Superposition)
    return _cut(realizations, count * ensemble.smallest_batch, ALIGNMENT if is_aligned else 1)


@only_words
def _logger(total: int, earlier: int) -> Callable[[int], None]:
    """Reports to a job's log, where the terminal's bar reads it."""
    started = time.monotonic()
    logged = -np.inf
    done = earlier

    def report(count: int) -> None:
        nonlocal logged, done
        done += count
        if (now := time.monotonic()) - logged >= _LOG_EVERY_SECONDS or done == total:
            left = (now - started) * (total - done) / (done - earlier)
            log.info("%d of %d realizations, about %.0f s left", done, total, left)
            logged = now

    return report


def _needs_stepper(ensemble: Ensemble) -> bool:
    """An engine's plain call knows nothing of a realization's number, and keeps no state.

    It also records only its own points, and not the samples of an average or the whole chain.
    """
    problem = ensemble.problem
    has_own_numbers = problem.noisy or not problem.only_kicked
    has_more_points = problem.average or not all(e.is_local for e in problem.measured.values())
    return bool(has_own_numbers or has_more_points or ensemble.keep_state)


def sampler(
    ensemble: Ensemble, engine: Propagate, saver: Saver
) -> Callable[[range], tuple[Floats, float]]:
    """From a batch's realizations, their [realization, quantity, point] and their drift."""
    heated = heating.heated_particles(ensemble.problem)
    observer = Observer(ensemble)
    stepper = engine if isinstance(engine, SteppingEngine) else None
    needs_stepper = _needs_stepper(ensemble)
    if needs_stepper and not stepper:
        raise InputError("noise and averages need the direct engine", "engine")

    @cache
    def place(count: int) -> Place | None:
        """Of the points of an engine that records so many numbers."""
        points = stepper.points if stepper else points_to_record(ensemble, with_map=True)
        rows = slice(count // len(ensemble.parts))
        return observer.at(Points(points.time[rows], points.site[rows]))

    def sampled(batch: range) -> tuple[Floats, float]:
        initial = initial_velocities(ensemble, heated, batch)
        is_long = ensemble.steps > steps_in_leg(ensemble, len(batch))
        if stepper and (needs_stepper or is_long):
            return stepped_samples(ensemble, stepper, batch, initial, saver)
        with saver.running(batch):
            records, drift = engine(initial)
        return observer.samples(records, place(records.shape[1])), drift

    return sampled


def _checked_moments(ensemble: Ensemble, rows: Floats, drift: float) -> Moments:
    problem = ensemble.problem
    found = Moments.of_samples(rows, drift, higher=has_variance(problem.measured))
    is_finite = np.isfinite(found.sum4).reshape(len(problem.quantities), -1)
    if not is_finite[0].all():
        raise RunError(
            f"{ensemble.name}: MD has given a number that is not finite. Lower time_step "
            f"from {ensemble.time_step:g}, or choose units in which the values are nearer to 1."
        )
    if not is_finite.all():
        name = problem.quantities[is_finite.all(axis=1).argmin()]
        raise RunError(
            f"{ensemble.name}: the observable {name} is not finite in every realization."
        )
    return found


def sample(
    ensemble: Ensemble,
    engine: Propagate,
    realizations: range,
    threads: int = 1,
    report: Callable[[int], None] | None = None,
    saver: Saver | None = None,
) -> Moments:
    """The moments of these realizations. The sums run in one order for any number of threads.

    For observables the engine must record `points_to_record`. `report` is told
    the size of each batch that is done.
    """
    saver = saver or Saver()
    total, done = saver.sums()
    report = report or _logger(len(realizations), total.realizations if total else 0)
    sampled = sampler(ensemble, engine, saver)

    def moments(batch: range) -> tuple[range, list[Moments]]:
        samples, drift = sampled(batch)
        asked = slice(max(realizations.start - batch.start, 0), realizations.stop - batch.start)
        rows = samples.reshape(len(batch), -1)[asked]
        # If they are summed one by one, it does not matter where an earlier run's last batch ended.
        is_single = ensemble.keep_state and not ensemble.skips_rest
        parts = rows[:, None] if is_single else [rows]
        return batch, [_checked_moments(ensemble, each, drift) for each in parts]

    if ensemble.is_one_trajectory:
        samples, drift = sampled(realizations[:1])
        report(len(realizations))
        return _checked_moments(ensemble, samples.reshape(1, -1), drift).repeated(len(realizations))
    ranges = saver.by_origin(realizations)
    waiting = (batch for each in ranges for batch in batches(ensemble, engine, each))
    with in_order(moments, islice(waiting, done, None), threads, engine) as results:
        for batch, parts in results:
            for part in parts:
                total = total.merged(part) if total else part
            assert total
            report(sum(part.realizations for part in parts))
            saver.summed(batch, total)
    assert total
    return total


def audit(
    ensemble: Ensemble, direct: Propagate, short_cut: Superposition, realizations: int
) -> dict[str, float]:
    """How far the two engines differ on the first realizations, over all points."""
    sources = heating.heated_particles(ensemble.problem)
    velocity = drift = 0.0
    excess = np.zeros(short_cut.response.shape[1])
    for batch in batches(ensemble, direct, range(realizations)):
        initial = initial_velocities(ensemble, sources, batch)[: realizations - batch.start]
        stepped, batch_drift = direct(initial)
        product, _ = short_cut(initial)
        velocity = max(velocity, float(np.abs(stepped - product).max()))
        excess += (stepped**2 - product**2).sum(axis=0)
        drift = max(drift, batch_drift)
    excess = excess[: len(excess) // len(ensemble.parts)]
    return {
        "realizations": realizations,
        "velocity_difference": velocity,
        "temperature_difference": float(np.abs(excess).max()) / realizations,
        "energy_drift": drift,
    }
