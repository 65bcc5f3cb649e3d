"""Molecular dynamics for notebooks: the mean over realizations, or each one by itself."""

from typing import Any

import numpy as np
import pandas as pd
import psutil
from pydantic import Field
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from hookechain.api.calls import (
    AnyMotion,
    AnySource,
    Observables,
    Start,
    Times,
    frame_of,
    problem_for,
    warn,
)
from hookechain.api.python_profile import AnyProfile
from hookechain.errors import InputError
from hookechain.lattice import grid
from hookechain.md import sampling
from hookechain.md.accuracy import step_warnings
from hookechain.md.ensemble import Engine, Ensemble, Realizations
from hookechain.md.progress import Progress
from hookechain.md.superposition import Propagate, Superposition
from hookechain.md.threads import in_order
from hookechain.model import doubts
from hookechain.model.chain import Chain
from hookechain.model.problem import History, Problem, Velocities
from hookechain.model.times import Average
from hookechain.model.value import Value, Whole, validated

_BAR_AFTER_SECONDS = 1.5


class _Sampling(Value):
    realizations: Realizations = 100_000
    engine: Engine = "auto"


class _Trajectories(Value):
    realizations: Whole = Field(ge=1, le=10**10)
    engine: Engine


def _cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the node has."""
    affinity = getattr(psutil.Process(), "cpu_affinity", None)
    return len(affinity()) if affinity else psutil.cpu_count() or 1


def _threads(threads: int | None) -> int:
    if threads is not None and not (isinstance(threads, int | np.integer) and threads > 0):
        raise InputError(f"expected a whole number from 1, got {threads!r}", "threads")
    return threads or _cores()


def _bar(total: int, unit: str, shown: bool) -> Any:
    return tqdm(total=total, unit=unit, delay=_BAR_AFTER_SECONDS, leave=False, disable=not shown)


def molecular_dynamics(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
    start: Start = "pulse",
    motion: AnyMotion | None = None,
    realizations: int = 10_000,
    time_step: float = 0.01,
    engine: Engine = "auto",
    seed: int = 1,
    name: str = "python",
    threads: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """The MD temperature and its standard error.

    The random numbers are those of the pipeline's experiment of this name and seed. `threads`
    defaults to all cores, and changes no bit.
    """
    from hookechain.md.direct import Direct  # numba is slow to import

    more: dict[str, Any] = {
        "history": history,
        "observables": observables,
        "source": source,
        "average": average,
    }
    more |= {"start": start, "motion": motion}
    problem, found = problem_for("md", chain, profile, snapshots, velocities=velocities, **more)
    run = validated(_Sampling, {"realizations": realizations, "engine": engine})
    ensemble = validated(
        Ensemble, {"problem": problem, "name": name, "seed": seed, "time_step": time_step}
    )
    points, threads = grid.wanted_points(problem), _threads(threads)
    superposed = ensemble.engine_for(run.engine, run.realizations) == "superposition"
    found += doubts.warnings(problem) + step_warnings(problem, ensemble.time_step, run.realizations)
    warn(found, 1)
    direct = Direct(ensemble, points, ensemble.kicks if superposed else run.realizations)
    propagate: Propagate = direct

    with threadpool_limits(1, "blas"):  # its sums depend on its own thread count
        if superposed:
            with _bar(
                heated := len(grid.heated_particles(problem).site), " kicks", progress
            ) as shown:
                propagate = Superposition.measure(
                    direct, heated, direct.records, threads, shown.update
                )
        with _bar(run.realizations, " realizations", progress) as shown:
            moments = sampling.sample(
                ensemble, propagate, range(run.realizations), threads, shown.update
            )
    settings = ensemble.model_dump(exclude={"problem", "keep_state"}) | {
        "realizations": run.realizations
    }
    columns = points._asdict() | moments.estimate(problem.observables)
    frame = frame_of("md", problem, columns, **settings)
    frame.attrs["energy_drift"] = moments.energy_drift
    frame.attrs["warnings"] = found
    return frame


def trajectories(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
    start: Start = "pulse",
    motion: AnyMotion | None = None,
    realizations: int = 1,
    time_step: float = 0.01,
    engine: Engine = "auto",
    seed: int = 1,
    name: str = "python",
    threads: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Each realization's displacement and velocity, with any observables that are asked for.

    They are the realizations of `molecular_dynamics`, and are always stepped, whatever the engine.
    """
    from hookechain.md.direct import Direct

    asked = [
        "displacement",
        "velocity",
        *([observables] if isinstance(observables, str) else observables or ()),
    ]
    more: dict[str, Any] = {
        "history": history,
        "observables": asked,
        "source": source,
        "average": average,
    }
    more |= {"start": start, "motion": motion}
    problem, found = problem_for("md", chain, profile, snapshots, velocities=velocities, **more)
    count = validated(_Trajectories, {"realizations": realizations, "engine": engine}).realizations
    ensemble = validated(
        Ensemble, {"problem": problem, "name": name, "seed": seed, "time_step": time_step}
    )
    _refuse_too_large(count, problem)
    found += doubts.warnings(problem) + step_warnings(problem, ensemble.time_step, count)
    warn(found, 1)
    points = grid.wanted_points(problem)
    direct = Direct(ensemble, points)
    sampled, batches = (
        sampling.sampler(ensemble, direct, Progress()),
        sampling.batches(ensemble, direct, range(count)),
    )
    values, done, drift = np.empty((len(problem.quantities), count, len(points.time))), 0, 0.0
    with (
        _bar(count, " realizations", progress) as shown,
        in_order(sampled, batches, _threads(threads), direct) as parts,
    ):
        for samples, batch_drift in parts:
            values[:, done : done + len(samples)] = samples.swapaxes(0, 1)
            done, drift = done + len(samples), max(drift, batch_drift)
            shown.update(len(samples))
    columns = {"realization": np.repeat(np.arange(count), len(points.time))}
    columns |= {key: np.tile(each, count) for key, each in points._asdict().items()}
    columns |= {key: values[problem.quantities.index(key)].ravel() for key in asked}
    settings = ensemble.model_dump(exclude={"problem", "keep_state"}) | {"realizations": count}
    frame = frame_of("trajectories", problem, columns, **settings)
    frame.attrs.update(energy_drift=drift, warnings=found)
    return frame


def _refuse_too_large(realizations: int, problem: Problem) -> None:
    rows = realizations * problem.points
    needed = 2 * 8 * rows * (3 + len(problem.quantities))  # the frame, and what it is made from
    if needed > (available := psutil.virtual_memory().available):
        raise InputError(
            f"{rows:,} rows would need {needed / 1e9:,.1f} GB, and {available / 1e9:,.1f} GB are "
            "free. Ask for fewer realizations, times or particles",
            "realizations",
        )
