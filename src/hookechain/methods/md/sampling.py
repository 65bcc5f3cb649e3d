"""Draw realizations, run them through an engine, and keep only their moments."""

import logging
import time
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from hookechain.errors import InputError, RunError, only_words
from hookechain.methods.md.ensemble import BATCH_VALUES, Ensemble
from hookechain.methods.md.legs import Stepper, stepped_samples, steps_in_leg
from hookechain.methods.md.moments import Moments
from hookechain.methods.md.observer import Observer
from hookechain.methods.md.progress import Progress
from hookechain.methods.md.starts import initial_velocities
from hookechain.methods.md.superposition import Propagate, Superposition
from hookechain.methods.md.threads import in_order
from hookechain.model import Floats, grid, heating
from hookechain.model.grid import Points

log = logging.getLogger(__name__)

# Batches start at multiples of this, so a realization always shares its window with the same
# others. Chaos would otherwise turn the kernel's 1e-22 into a dependence on the shard size.
ALIGNMENT = 4
_WIDEST = 8  # a batch fills whole vectors on any CPU, so that its sums do not depend on the CPU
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


def batches_to_keep(realizations: range, tuned: bool) -> Iterator[range]:
    """The smallest that there can be, so that no later time changes them."""
    return _cut(realizations, _WIDEST, ALIGNMENT) if tuned else _cut(realizations, 1, 1)


def stop_of_full_batches(realizations: range, tuned: bool) -> int:
    """Up to here, a shard with more realizations would have the same batches to keep."""
    surplus = (realizations.stop - next(batches_to_keep(realizations, tuned)).start) % _WIDEST
    return realizations.stop - surplus if tuned else realizations.stop


def batches(ensemble: Ensemble, engine: Propagate, realizations: range) -> Iterator[range]:
    # The plain stepper takes one realization at a time, and has no vectors to fill.
    is_plain = isinstance(engine, Stepper) and not engine.tuned
    if ensemble.keep_state:
        return batches_to_keep(realizations, not is_plain)
    size = min(256, BATCH_VALUES // max(ensemble.records, ensemble.kicks))
    if not isinstance(engine, Superposition):
        size = min(size, 64, _BATCH_PARTICLE_STEPS // max(ensemble.particle_steps, 1))
    alignment, widest = (1, 1) if is_plain else (ALIGNMENT, _WIDEST)
    return _cut(realizations, max(size // widest, 1) * widest, alignment)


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


def _needs_stepper(ensemble: Ensemble, observer: Observer) -> bool:
    """An engine's plain call knows nothing of a realization's number, and keeps no state.

    It also records only its own points, and not the samples of an average or the whole chain.
    """
    problem = ensemble.problem
    has_own_numbers = problem.driven or not problem.only_kicked
    has_more_points = problem.average is not None or observer.reads_whole_chain
    return has_own_numbers or has_more_points or ensemble.keep_state


def sampler(
    ensemble: Ensemble, engine: Propagate, progress: Progress
) -> Callable[[range], tuple[Floats, float]]:
    """From a batch's realizations, their [realization, quantity, point] and their drift."""
    heated = heating.heated_particles(ensemble.problem)
    observer = Observer(ensemble)
    stepper = engine if isinstance(engine, Stepper) else None
    needs_stepper = _needs_stepper(ensemble, observer)
    if needs_stepper and not stepper:
        raise InputError("noise and averages need the direct engine", "engine")
    local = observer.chain_at(stepper.points if stepper else points_to_record(ensemble, True))

    def sampled(batch: range) -> tuple[Floats, float]:
        initial = initial_velocities(ensemble, heated, batch)
        is_long = ensemble.steps > steps_in_leg(ensemble, len(batch))
        if stepper and (needs_stepper or is_long):
            return stepped_samples(ensemble, stepper, batch, initial, observer, progress)
        with progress.running(batch):
            records, drift = engine(initial)
        return observer.samples(records, local), drift

    return sampled


def sample(
    ensemble: Ensemble,
    engine: Propagate,
    realizations: range,
    threads: int = 1,
    report: Callable[[int], None] | None = None,
    progress: Progress | None = None,
) -> Moments:
    """The moments of these realizations. The sums run in one order for any number of threads.

    For observables the engine must record `points_to_record`. `report` is told
    the size of each batch that is done.
    """
    progress = progress or Progress()
    total, done = progress.sums()
    report = report or _logger(len(realizations), total.realizations if total else 0)
    sampled = sampler(ensemble, engine, progress)

    def moments(batch: range) -> tuple[range, Moments]:
        samples, drift = sampled(batch)
        asked = slice(max(realizations.start - batch.start, 0), realizations.stop - batch.start)
        found = Moments.of_samples(samples.reshape(len(batch), -1)[asked], drift)
        if not np.isfinite(found.sum4).all():
            raise RunError(
                f"{ensemble.name}: MD has given a number that is not finite. Lower time_step "
                f"from {ensemble.time_step:g}, or choose units in which the values are nearer to 1."
            )
        return batch, found

    waiting = islice(batches(ensemble, engine, realizations), done, None)
    with in_order(moments, waiting, threads, engine) as parts:
        for batch, part in parts:
            total = total.merged(part) if total else part
            report(part.realizations)
            progress.summed(batch, total)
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
