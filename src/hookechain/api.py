"""For notebooks: a chain and a profile in, a data frame with a row per (time, site) out.

`snapshots`, `history` and `velocities` are the config's keys of the same names.
"""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from hookechain import grid
from hookechain.errors import InputError, InputWarning
from hookechain.md import sampling
from hookechain.md.ensemble import Engine, Ensemble
from hookechain.md.superposition import Propagate, Superposition
from hookechain.model.chain import Chain
from hookechain.model.problem import History, Problem, Velocities
from hookechain.model.profile import Profile
from hookechain.model.value import suggestion, validated
from hookechain.pipeline import store
from hookechain.pipeline.config import Config
from hookechain.solutions import continuum as _continuum
from hookechain.solutions import corrected as _corrected
from hookechain.solutions import exact as _exact
from hookechain.solutions import validity

Times = float | Iterable[float]
Observables = str | Iterable[str]


def _problem(method: str, chain: Chain, profile: Profile, snapshots: Times, **more: Any) -> Problem:
    problem = validated(
        Problem, {"chain": chain, "profile": profile, "snapshots": snapshots} | more
    )
    if obstacle := problem.obstacle(method):
        raise InputError(f"{method} does not apply: {obstacle}")
    for warning in problem.warnings():
        warnings.warn(warning, InputWarning, stacklevel=3)
    return problem


def _solved(
    method: str, problem: Problem, solve: Callable[[Problem, grid.Points], dict[str, grid.Floats]]
) -> pd.DataFrame:
    points = grid.wanted_points(problem)
    frame = pd.DataFrame(points._asdict() | solve(problem, points))
    doubts = validity.warnings(problem, method, points, frame["temperature"].to_numpy())
    for warning in doubts:
        warnings.warn(warning, InputWarning, stacklevel=3)
    frame.attrs["warnings"] = doubts
    return frame


def exact(
    chain: Chain,
    profile: Profile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    velocities: Velocities | None = None,
    observables: Observables = (),
) -> pd.DataFrame:
    """The discrete solution (Eqs. 11 to 13), with Eq. 17's slow and fast terms at snapshots."""
    problem = _problem(
        "exact",
        chain,
        profile,
        snapshots,
        history=history,
        observables=observables,
        velocities=velocities,
    )
    return _solved("exact", problem, partial(_exact.solve, split_at=problem.snapshots))


def continuum(
    chain: Chain,
    profile: Profile,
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
    profile: Profile,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
) -> pd.DataFrame:
    """The continuum solution with the terms that make it right at a free end."""
    problem = _problem(
        "corrected", chain, profile, snapshots, history=history, observables=observables
    )
    return _solved("corrected", problem, _corrected.solve)


def molecular_dynamics(
    chain: Chain,
    profile: Profile,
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
) -> pd.DataFrame:
    """The MD temperature and its standard error.

    The random numbers are those of the pipeline's experiment of this name and seed.
    """
    from hookechain.md.direct import Direct  # numba is slow to import

    problem = _problem(
        "md",
        chain,
        profile,
        snapshots,
        history=history,
        observables=observables,
        velocities=velocities,
    )
    run = validated(Config, {"realizations": realizations, "engine": engine})
    ensemble = validated(
        Ensemble, {"problem": problem, "name": name, "seed": seed, "time_step": time_step}
    )
    points = grid.wanted_points(problem)
    direct = Direct(ensemble, points)
    propagate: Propagate = direct
    if ensemble.engine_for(run.engine, run.realizations) == "superposition":
        heated = len(grid.sources(problem).site)
        propagate = Superposition.measure(direct, heated, direct.records)
    moments = sampling.sample(ensemble, propagate, range(run.realizations))
    return pd.DataFrame(points._asdict() | moments.estimate(problem.observables))


def load(experiment: str, results: str | Path = "results") -> dict[str, pd.DataFrame]:
    """An experiment's tables by name: md, exact, metrics, … Each has its metadata in `.attrs`."""
    folder = Path(results) / "experiments"
    names = sorted({file.parent.name for file in folder.glob("*/*.parquet")})
    if experiment not in names:
        hint = suggestion(experiment, names) if names else "run the pipeline first"
        raise InputError(f"{folder} holds no experiment {experiment!r}; {hint}")
    files = sorted((folder / experiment).glob("*.parquet"))
    return {file.stem: store.read_frame(file) for file in files if file.stem != "response"}


def load_claims(results: str | Path = "results") -> pd.DataFrame:
    """The verdicts on the paper's claims."""
    return store.read_frame(Path(results) / "claims.parquet")
