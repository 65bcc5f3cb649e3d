"""The analytic methods: a chain and its heat in, a data frame with a row per (time, site) out.

The keyword arguments are the config's keys of the same names. docs/python.md is the reference.
"""

import pandas as pd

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
from hookechain.methods.registry import SOLUTIONS
from hookechain.model.chain import Chain
from hookechain.model.problem import Velocities
from hookechain.model.times import Average, History, Origins


def _solved(method: str, arguments: Arguments) -> pd.DataFrame:
    problem = problem_for(method, arguments)
    solution = SOLUTIONS[method]
    columns, facts = solution.solve(problem)
    warnings = facts["warnings"] + solution.notes(problem)
    warn(warnings, depth=2)
    frame = frame_of(method, problem, columns)
    frame.attrs.update(facts, warnings=warnings)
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
    start: Start = "pulse",
    motion: AnyMotion | None = None,
    origins: Origins | None = None,
    settle: float | None = None,
) -> pd.DataFrame:
    """The discrete solution (Eqs. 11 to 13), with Eq. 17's slow and fast terms at snapshots."""
    return _solved("exact", locals())


def continuum(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
    start: Start = "pulse",
    motion: AnyMotion | None = None,
    origins: Origins | None = None,
    settle: float | None = None,
) -> pd.DataFrame:
    """The paper's continuum solution (Eq. 16, or Eq. 40 on a ring) and its two terms."""
    return _solved("continuum", locals())


def corrected(
    chain: Chain,
    profile: AnyProfile | None = None,
    snapshots: Times = (),
    *,
    history: History | None = None,
    observables: Observables = (),
    source: AnySource | None = None,
    average: Average | None = None,
    start: Start = "pulse",
    motion: AnyMotion | None = None,
    origins: Origins | None = None,
    settle: float | None = None,
) -> pd.DataFrame:
    """The continuum solution with the terms that make it right at the left end."""
    return _solved("corrected", locals())
