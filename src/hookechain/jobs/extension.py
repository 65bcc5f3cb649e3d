"""Whether a shard can go on from the states that an earlier one kept. Planning asks this too."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hookechain.model import Ints
from hookechain.model.grid import history_times
from hookechain.model.times import History
from hookechain.store.earlier_releases import changed_meaning, comparable
from hookechain.store.locations import beside_shard
from hookechain.store.recipe import Script
from hookechain.store.spec import Settings

ABOUT = "about.json"  # it is written last, so it marks a folder of states as whole

_TIMES = "problem.snapshots", "problem.history"  # only these may change
_IN_WORDS = {"stop": "the number of realizations", "start": "shard_size", "name": "stream"}


class Earlier(NamedTuple):
    """The last run of a shard that kept its states."""

    folder: Path
    duration: float
    obstacle: str | None  # why today's shard must start again from t = 0


def code_and_libraries(script: Script) -> list[Any]:
    return [list(script["code"].values()), script["libraries"]]


class _Rows(NamedTuple):
    """The steps at which a run has rows."""

    averages: Ints  # of the whole chain
    instants: Ints  # of the whole chain
    history: Ints
    sites: frozenset[int]  # of the history
    window: int  # the steps over which an average runs

    @classmethod
    def of(cls, settings: Settings) -> "_Rows":
        problem = settings["problem"]

        def in_steps(times: ArrayLike) -> Ints:
            return np.rint(np.divide(times, settings["time_step"])).astype(np.int64)

        history = History(**problem["history"]) if "history" in problem else None
        averaged = problem["snapshots"] if "average" in problem else []
        # An average takes the place of the history's row at its own time.
        recorded = np.setdiff1d(history_times(history) if history else [], averaged)
        return cls(
            averages=in_steps(averaged),
            instants=in_steps([] if averaged else problem["snapshots"]),
            history=in_steps(recorded),
            sites=frozenset(history.sites if history else ()),
            window=int(in_steps(problem["average"]["over"])) if averaged else 0,
        )

    @property
    def end(self) -> int:
        return int(np.concatenate([self.averages, self.instants, self.history]).max())

    def has_all_begun_rows_of(self, later: "_Rows") -> bool:
        """Whether it has each row of a later run whose first sample lies before its own end."""
        end = self.end
        at_sites = np.append(self.instants, self.history if later.sites <= self.sites else [])
        needs = [
            (later.averages[later.averages - later.window < end], self.averages),
            (later.instants[later.instants < end], self.instants),
            (later.history[later.history < end], at_sites),
        ]
        return all(np.isin(needed, held).all() for needed, held in needs)


def _duration(settings: Settings) -> float:
    return float(_Rows.of(settings).end * settings["time_step"])


def _obstacle(old: Settings, new: Settings) -> str | None:
    then, now = comparable(old), comparable(new)
    for path in then | now:
        if then.get(path) != now.get(path) and not path.startswith(_TIMES):
            return f"{_IN_WORDS.get(path, path.removeprefix('problem.'))} has changed"
    earlier, later = _Rows.of(old), _Rows.of(new)
    if later.end < earlier.end:
        return f"it ends before t = {_duration(old):g}, where the states were kept"
    if not earlier.has_all_begun_rows_of(later):
        return f"a new sample lies before t = {_duration(old):g}, where the states were kept"
    return None


def earlier_run(shard: Path, settings: Settings, script: Script, any_code: bool) -> Earlier | None:
    """None if there is none, or if it is this very shard, which then is being made anew."""
    for file in sorted(beside_shard(shard, "states").glob(f"*/{ABOUT}"), key=os.path.getmtime):
        try:
            about = json.loads(file.read_text("utf-8"))
            duration = _duration(about["settings"])
            obstacle = _obstacle(about["settings"], settings)
            release = about["makers"][0]["versions"]["hookechain"]
        except (OSError, ValueError, KeyError, TypeError):
            return Earlier(file.parent, 0.0, f"{file} is damaged")
        obstacle = obstacle or changed_meaning(settings["problem"], release)
        if not (obstacle or any_code or about["made_by"] == code_and_libraries(script)):
            obstacle = "the code or a library has changed; `keep_shards: true` would accept that"
        if obstacle or about["settings"] != settings:
            return Earlier(file.parent, duration, obstacle)
    return None
