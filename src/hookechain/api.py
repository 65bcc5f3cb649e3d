"""For notebooks: a chain and a profile in, a data frame with a row per (time, site) out.

The keyword arguments are the config's keys of the same names. docs/python.md is the reference.
"""

import base64
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from hookechain import grid
from hookechain.errors import InputError, InputWarning
from hookechain.jobs import spec
from hookechain.md import sampling
from hookechain.md.ensemble import Engine, Ensemble, Realizations
from hookechain.md.superposition import Propagate, Superposition
from hookechain.model.chain import Chain
from hookechain.model.problem import MAX_POINTS, History, Problem, Velocities
from hookechain.model.value import Value, is_longer, validated
from hookechain.python_profile import AnyProfile, read_profile
from hookechain.solutions import continuum as _continuum
from hookechain.solutions import corrected as _corrected
from hookechain.solutions import exact as _exact
from hookechain.solutions import validity
from hookechain.stored import load as load
from hookechain.stored import load_claims as load_claims

Times = float | Iterable[float]
Observables = str | Iterable[str]
_BAR_AFTER_SECONDS = 1.5


class _Sampling(Value):
    realizations: Realizations = 100_000
    engine: Engine = "auto"


def _refuse_too_many(snapshots: Times, chain: Chain) -> None:
    """Checking millions of times one by one would take minutes, only to end in this error."""
    most = MAX_POINTS // chain.size
    if isinstance(snapshots, np.ndarray | pd.Series | pd.Index) and snapshots.dtype.kind in "iuf":
        too_many = snapshots.size > most and len(np.unique(snapshots)) > most
    else:
        too_many = isinstance(snapshots, range) and is_longer(snapshots, most)
    if too_many:
        raise InputError(
            f"more than {most:,} times of {chain.size:,} particles; the limit is {MAX_POINTS:,} "
            "(time, site) points",
            "snapshots",
        )


def _problem(method: str, chain: Chain, profile: Any, snapshots: Times, **more: Any) -> Problem:
    chain = validated(Chain, chain, "chain")
    _refuse_too_many(snapshots, chain)
    fields = {"chain": chain, "profile": read_profile(chain, profile), "snapshots": snapshots}
    problem = validated(Problem, fields | more)
    if obstacle := problem.obstacle(method):
        raise InputError(f"{method} does not apply: {obstacle}")
    for warning in problem.warnings():
        warnings.warn(warning, InputWarning, stacklevel=3)
    return problem


def _frame(method: str, problem: Problem, columns: dict[str, Any], **settings: Any) -> pd.DataFrame:
    """With metadata like a stored result's."""
    frame = pd.DataFrame(columns)
    frame.attrs = {
        "method": method,
        "settings": settings | {"problem": spec.encode_problem(problem)},
    }
    if rows := spec.stored_rows(problem):  # as text, which pandas need not copy at each step
        frame.attrs["rows"] = base64.b64encode(rows.packed).decode()
    return frame


def _solved(
    method: str, problem: Problem, solve: Callable[[Problem, grid.Points], dict[str, grid.Floats]]
) -> pd.DataFrame:
    points = grid.wanted_points(problem)
    found = solve(problem, points)
    frame = _frame(method, problem, points._asdict() | found)
    frame.attrs["warnings"] = validity.warnings(problem, method, points, found["temperature"])
    for warning in frame.attrs["warnings"]:
        warnings.warn(warning, InputWarning, stacklevel=3)
    return frame


def exact(
    chain: Chain,
    profile: AnyProfile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
) -> pd.DataFrame:
    """The discrete solution (Eqs. 11 to 13), with Eq. 17's slow and fast terms at snapshots."""
    more = {"history": history, "velocities": velocities, "observables": observables}
    problem = _problem("exact", chain, profile, snapshots, **more)
    return _solved("exact", problem, partial(_exact.solve, split_at=problem.snapshots))


def continuum(
    chain: Chain,
    profile: AnyProfile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
) -> pd.DataFrame:
    """The paper's continuum solution (Eq. 16, or Eq. 40 on a ring) and its two terms."""
    problem = _problem(
        "continuum", chain, profile, snapshots, history=history, observables=observables
    )
    return _solved("continuum", problem, _continuum.solve)


def corrected(
    chain: Chain,
    profile: AnyProfile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
) -> pd.DataFrame:
    """The continuum solution with the terms that make it right at the left end."""
    problem = _problem(
        "corrected", chain, profile, snapshots, history=history, observables=observables
    )
    return _solved("corrected", problem, _corrected.solve)


def _cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the node has."""
    affinity = getattr(psutil.Process(), "cpu_affinity", None)
    return len(affinity()) if affinity else psutil.cpu_count() or 1


def molecular_dynamics(
    chain: Chain,
    profile: AnyProfile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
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

    more = {"history": history, "velocities": velocities, "observables": observables}
    problem = _problem("md", chain, profile, snapshots, **more)
    run = validated(_Sampling, {"realizations": realizations, "engine": engine})
    if threads is not None and not (isinstance(threads, int | np.integer) and threads > 0):
        raise InputError(f"expected a whole number from 1, got {threads!r}", "threads")
    ensemble = validated(
        Ensemble, {"problem": problem, "name": name, "seed": seed, "time_step": time_step}
    )
    points, threads = grid.wanted_points(problem), threads or _cores()
    direct = Direct(ensemble, points)
    propagate: Propagate = direct

    def bar(total: int, unit: str) -> Any:
        return tqdm(
            total=total, unit=unit, delay=_BAR_AFTER_SECONDS, leave=False, disable=not progress
        )

    with threadpool_limits(1, "blas"):  # its sums depend on its own thread count
        if ensemble.engine_for(run.engine, run.realizations) == "superposition":
            with bar(heated := len(grid.sources(problem).site), " kicks") as shown:
                propagate = Superposition.measure(
                    direct, heated, direct.records, threads, shown.update
                )
        with bar(run.realizations, " realizations") as shown:
            moments = sampling.sample(
                ensemble, propagate, range(run.realizations), threads, shown.update
            )
    settings = ensemble.model_dump(exclude={"problem"}) | {"realizations": run.realizations}
    columns = points._asdict() | moments.estimate(problem.observables)
    frame = _frame("md", problem, columns, **settings)
    frame.attrs["energy_drift"] = moments.energy_drift
    return frame
