"""Molecular dynamics for notebooks: the mean over realizations, or each one by itself."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil
from pydantic import Field
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from hookechain.api.calls import (
    AnyMotion,
    AnySource,
    Arguments,
    Observables,
    Start,
    Times,
    frame_of,
    problem_for,
    warn,
)
from hookechain.api.python_profile import AnyProfile
from hookechain.errors import InputError
from hookechain.jobs import memory
from hookechain.methods.md import sampling
from hookechain.methods.md.ensemble import Engine, Ensemble, Realizations, TimeStep
from hookechain.methods.md.saving import Saver
from hookechain.methods.md.superposition import Propagate, Superposition
from hookechain.methods.md.threads import in_order
from hookechain.methods.md.time_step import ensemble_with, warnings_of
from hookechain.model import doubts, grid, heating
from hookechain.model.chain import Chain
from hookechain.model.problem import Problem, Velocities
from hookechain.model.times import Average, History, Origins
from hookechain.model.value import Value, Whole, validated

_BAR_AFTER_SECONDS = 1.5


class _Sampling(Value):
    realizations: Realizations = 100_000
    engine: Engine = "auto"
    time_step: TimeStep = "auto"


class _Trajectories(_Sampling):
    """No standard error is needed, so one realization is enough."""

    realizations: Whole = Field(default=1, ge=1, le=10**10)


class _Run(NamedTuple):
    """A call's arguments, checked."""

    ensemble: Ensemble
    realizations: int
    engine: Engine
    threads: int
    warnings: list[str]

    def frame(self, method: str, columns: dict[str, Any], energy_drift: float) -> pd.DataFrame:
        settings = self.ensemble.model_dump(include={"name", "seed", "time_step"})
        settings["realizations"] = self.realizations
        frame = frame_of(method, self.ensemble.problem, columns, **settings)
        frame.attrs.update(energy_drift=energy_drift, warnings=self.warnings)
        frame.attrs["time_step"] = self.ensemble.time_step
        return frame


def _cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the node has."""
    affinity = getattr(psutil.Process(), "cpu_affinity", None)
    return len(affinity()) if affinity else psutil.cpu_count() or 1


def _threads(threads: int | None) -> int:
    if threads is not None and not (isinstance(threads, int | np.integer) and threads > 0):
        raise InputError(f"expected a whole number from 1, got {threads!r}", "threads")
    return threads or _cores()


def _checked(arguments: Arguments, limits: type[_Sampling]) -> _Run:
    problem = problem_for("md", arguments)
    size = validated(limits, {key: arguments[key] for key in limits.model_fields})
    ensemble = ensemble_with(
        problem, size.time_step, name=arguments["name"], seed=arguments["seed"]
    )
    warnings = doubts.warnings(problem)
    warnings += warnings_of(ensemble, size.realizations)
    threads = _threads(arguments["threads"])
    memory.check_buffer(ensemble, min(threads, -(-size.realizations // ensemble.smallest_batch)))
    return _Run(ensemble, size.realizations, size.engine, threads, warnings)


class _BlasLimit:
    """BLAS's sums depend on its thread count. Calls may overlap, and the last one restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._calls = 0
        self._limit: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            self._limit = self._limit if self._calls else threadpool_limits(1, "blas")
            self._calls += 1
        try:
            yield
        finally:
            with self._lock:
                self._calls -= 1
                if not self._calls:
                    self._limit.restore_original_limits()


_one_blas_thread = _BlasLimit()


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
    origins: Origins | None = None,
    settle: float | None = None,
    realizations: int = 10_000,
    time_step: TimeStep = "auto",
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
    run = _checked(locals(), _Sampling)
    from hookechain.methods.md.direct import Direct  # numba is slow to import

    ensemble = run.ensemble
    problem = run.ensemble.problem
    superposed = ensemble.engine_for(run.engine, run.realizations) == "superposition"
    warn(run.warnings, depth=1)
    points = grid.wanted_points(problem)
    direct = Direct(ensemble, points, ensemble.kicks if superposed else run.realizations)
    propagate: Propagate = direct

    with _one_blas_thread():
        if superposed:
            kicks = len(heating.heated_particles(problem).site)
            with _bar(kicks, " kicks", progress) as bar:
                propagate = Superposition.measure(
                    direct, kicks, direct.records, run.threads, bar.update
                )
        with _bar(run.realizations, " realizations", progress) as bar:
            moments = sampling.sample(
                ensemble, propagate, range(run.realizations), run.threads, bar.update
            )
    columns = points._asdict() | moments.estimate(problem.measured)
    return run.frame("md", columns, moments.energy_drift)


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
    origins: Origins | None = None,
    settle: float | None = None,
    realizations: int = 1,
    time_step: TimeStep = "auto",
    engine: Engine = "auto",
    seed: int = 1,
    name: str = "python",
    threads: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Each realization's displacement and velocity, with any observables that are asked for.

    They are the realizations of `molecular_dynamics`, and are always stepped, whatever the engine.
    """
    others = [observables] if isinstance(observables, str | Mapping) else observables or ()
    observables = ["displacement", "velocity", *others]
    run = _checked(locals(), _Trajectories)
    from hookechain.methods.md.direct import Direct

    ensemble = run.ensemble
    problem = run.ensemble.problem
    count = run.realizations
    for key, observable in problem.measured.items():
        if observable.statistic == "variance":
            raise InputError(f"a single realization has no {key}", "observables")
    _refuse_too_large(count, problem)
    warn(run.warnings, depth=1)
    points = grid.wanted_points(problem)
    direct = Direct(ensemble, points, count)
    sampled = sampling.sampler(ensemble, direct, Saver())
    batches = sampling.batches(ensemble, direct, range(count))

    values = np.empty((len(problem.quantities), count, len(points.time)))
    done, drift = 0, 0.0
    with (
        _bar(count, " realizations", progress) as bar,
        in_order(sampled, batches, run.threads, direct) as parts,
    ):
        for samples, batch_drift in parts:
            values[:, done : done + len(samples)] = samples.swapaxes(0, 1)
            done += len(samples)
            drift = max(drift, batch_drift)
            bar.update(len(samples))
    columns = {"realization": np.repeat(np.arange(count), len(points.time))}
    columns |= {key: np.tile(each, count) for key, each in points._asdict().items()}
    keys = (key for each in observables for key in ([each] if isinstance(each, str) else each))
    columns |= {key: values[problem.quantities.index(key)].ravel() for key in keys}
    return run.frame("trajectories", columns, drift)


def _refuse_too_large(realizations: int, problem: Problem) -> None:
    rows = realizations * problem.points
    needed = 2 * 8 * rows * (3 + len(problem.quantities))  # the frame, and what it is made from
    if needed > (available := memory.free_bytes()):
        raise InputError(
            f"{rows:,} rows would need {needed / 1e9:,.1f} GB, and {available / 1e9:,.1f} GB are "
            "free. Ask for fewer realizations, times or particles",
            "realizations",
        )
