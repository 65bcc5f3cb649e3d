"""For notebooks: a chain and a profile in, a data frame with a row per (time, site) out.

The keyword arguments are the config's keys of the same names. docs/python.md is the reference.
"""

import base64
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from hookechain.api.python_profile import AnyProfile, read_profile
from hookechain.api.results import ROWS_IN_ATTRS
from hookechain.api.stored import load as load
from hookechain.api.stored import load_claims as load_claims
from hookechain.errors import InputError, InputWarning
from hookechain.jobs import spec
from hookechain.lattice import grid
from hookechain.md import sampling
from hookechain.md.accuracy import step_warnings
from hookechain.md.ensemble import Engine, Ensemble, Realizations
from hookechain.md.superposition import Propagate, Superposition
from hookechain.methods import METHODS, SOLUTIONS
from hookechain.model import doubts
from hookechain.model.chain import Chain
from hookechain.model.problem import MAX_POINTS, History, Problem, Velocities
from hookechain.model.profile import Profile
from hookechain.model.source import Source
from hookechain.model.times import Average
from hookechain.model.value import Value, is_longer, validated

Times = float | Iterable[float]
Observables = str | Iterable[str]
AnySource: TypeAlias = Source | dict[str, Any] | AnyProfile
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


def _read_problem(chain: Chain, profile: Any, snapshots: Times, more: dict[str, Any]) -> Problem:
    chain = validated(Chain, chain, "chain")
    _refuse_too_many(snapshots, chain)
    fields = {"chain": chain, "profile": read_profile(chain, profile), "snapshots": snapshots}
    if not isinstance(source := more.get("source"), Source | Profile | dict | None):
        more["source"] = {"shape": read_profile(chain, source, "source")}  # its numbers are powers
    return validated(Problem, fields | more)


def _problem(
    method: str, chain: Chain, profile: Any, snapshots: Times, **more: Any
) -> tuple[Problem, list[str]]:
    """With the warnings that reading it gave."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        problem = _read_problem(chain, profile, snapshots, more)
    if obstacle := METHODS[method].obstacle(problem):
        raise InputError(f"{method} does not apply: {obstacle}")
    for other in caught:
        if other.category is not InputWarning:  # from a function of the user's
            warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)
    return problem, [str(each.message) for each in caught if each.category is InputWarning]


def _frame(method: str, problem: Problem, columns: dict[str, Any], **settings: Any) -> pd.DataFrame:
    """With metadata like a stored result's."""
    frame = pd.DataFrame(columns)
    frame.attrs = {
        "method": method,
        "settings": settings | {"problem": spec.encode_problem(problem)},
    }
    for key, rows in spec.stored_rows(problem).items():
        # As text, which pandas need not copy at each step.
        frame.attrs[ROWS_IN_ATTRS[key]] = base64.b64encode(rows.packed).decode()
    return frame


def _warn(texts: list[str], depth: int) -> list[str]:
    """`depth` is how far below the user's own line the caller is."""
    for text in texts:
        warnings.warn(text, InputWarning, stacklevel=depth + 2)
    return texts


def _solved(method: str, chain: Chain, profile: Any, snapshots: Times, **more: Any) -> pd.DataFrame:
    problem, on_reading = _problem(method, chain, profile, snapshots, **more)
    columns, facts = SOLUTIONS[method].solve(problem)
    frame = _frame(method, problem, columns)
    frame.attrs.update(facts, warnings=_warn(on_reading + facts["warnings"], 2))
    return frame


def exact(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
) -> pd.DataFrame:
    """The discrete solution (Eqs. 11 to 13), with Eq. 17's slow and fast terms at snapshots."""
    more = {"history": history, "observables": observables, "source": source, "average": average}
    return _solved("exact", chain, profile, snapshots, velocities=velocities, **more)


def continuum(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
) -> pd.DataFrame:
    """The paper's continuum solution (Eq. 16, or Eq. 40 on a ring) and its two terms."""
    more = {"history": history, "observables": observables, "source": source, "average": average}
    return _solved("continuum", chain, profile, snapshots, **more)


def corrected(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
) -> pd.DataFrame:
    """The continuum solution with the terms that make it right at the left end."""
    more = {"history": history, "observables": observables, "source": source, "average": average}
    return _solved("corrected", chain, profile, snapshots, **more)


def _cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the node has."""
    affinity = getattr(psutil.Process(), "cpu_affinity", None)
    return len(affinity()) if affinity else psutil.cpu_count() or 1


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

    more = {"history": history, "observables": observables, "source": source, "average": average}
    problem, found = _problem("md", chain, profile, snapshots, velocities=velocities, **more)
    run = validated(_Sampling, {"realizations": realizations, "engine": engine})
    if threads is not None and not (isinstance(threads, int | np.integer) and threads > 0):
        raise InputError(f"expected a whole number from 1, got {threads!r}", "threads")
    ensemble = validated(
        Ensemble, {"problem": problem, "name": name, "seed": seed, "time_step": time_step}
    )
    points, threads = grid.wanted_points(problem), threads or _cores()
    superposed = ensemble.engine_for(run.engine, run.realizations) == "superposition"
    found += doubts.warnings(problem) + step_warnings(problem, ensemble.time_step, run.realizations)
    _warn(found, 1)
    direct = Direct(ensemble, points, ensemble.kicks if superposed else run.realizations)
    propagate: Propagate = direct

    def bar(total: int, unit: str) -> Any:
        return tqdm(
            total=total, unit=unit, delay=_BAR_AFTER_SECONDS, leave=False, disable=not progress
        )

    with threadpool_limits(1, "blas"):  # its sums depend on its own thread count
        if superposed:
            with bar(heated := len(grid.heated_particles(problem).site), " kicks") as shown:
                propagate = Superposition.measure(
                    direct, heated, direct.records, threads, shown.update
                )
        with bar(run.realizations, " realizations") as shown:
            moments = sampling.sample(
                ensemble, propagate, range(run.realizations), threads, shown.update
            )
    settings = ensemble.model_dump(exclude={"problem", "keep_state"}) | {
        "realizations": run.realizations
    }
    columns = points._asdict() | moments.estimate(problem.observables)
    frame = _frame("md", problem, columns, **settings)
    frame.attrs["energy_drift"] = moments.energy_drift
    frame.attrs["warnings"] = found
    return frame
