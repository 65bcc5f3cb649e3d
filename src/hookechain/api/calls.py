"""What every call does: read its arguments as a problem, warn, and make its frame."""

import base64
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from hookechain.api.python_profile import AnyProfile, read_profile
from hookechain.api.results import ROWS_IN_ATTRS
from hookechain.errors import InputError, InputWarning
from hookechain.methods.registry import METHODS
from hookechain.model import doubts
from hookechain.model.asked import Entry
from hookechain.model.chain import Chain
from hookechain.model.checks import MAX_POINTS
from hookechain.model.motion import Motion
from hookechain.model.problem import Problem
from hookechain.model.profile import Profile
from hookechain.model.source import Source
from hookechain.model.unused_keys import unused_key, unused_keys
from hookechain.model.value import is_longer, validated
from hookechain.store import spec

Times = float | Iterable[float] | Mapping[str, float]
Observables = Entry | Iterable[Entry]
AnySource: TypeAlias = Source | dict[str, Any] | AnyProfile
Start = Literal["pulse", "thermal"]
AnyMotion: TypeAlias = Motion | dict[str, Any]
# All of a call's arguments by name, from its `locals()`, so that it cannot forget to pass one on.
Arguments = dict[str, Any]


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


def _read_problem(arguments: Arguments) -> Problem:
    keys = {key: arguments[key] for key in Problem.model_fields if key in arguments}
    keys["chain"] = chain = validated(Chain, keys["chain"], "chain")
    _refuse_too_many(keys["snapshots"], chain)
    keys["profile"] = read_profile(chain, keys["profile"])
    if not isinstance(keys["source"], Source | Profile | dict | None):  # its numbers are powers
        keys["source"] = {"shape": read_profile(chain, keys["source"], "source")}
    problem = validated(Problem, keys)
    if unused := unused_keys(problem):
        raise unused_key(unused[0])
    return problem


def problem_for(method: str, arguments: Arguments) -> Problem:
    problem = _read_problem(arguments)
    if obstacle := METHODS[method].obstacle(problem):
        raise InputError(f"{method} does not apply: {obstacle}")
    return problem


def frame_of(
    method: str, problem: Problem, columns: dict[str, Any], **settings: Any
) -> pd.DataFrame:
    """With metadata like a stored result's."""
    frame = pd.DataFrame(columns)
    frame.attrs = {
        "method": method,
        "notes": doubts.notes(problem),
        "settings": settings | {"problem": spec.encode_problem(problem)},
    }
    for key, rows in spec.stored_rows(problem).items():
        # As text, which pandas need not copy at each step.
        frame.attrs[ROWS_IN_ATTRS[key]] = base64.b64encode(rows.packed).decode()
    return frame


def warn(texts: list[str], depth: int) -> None:
    """`depth` is how far below the user's own line the caller is."""
    for text in texts:
        warnings.warn(text, InputWarning, stacklevel=depth + 2)
