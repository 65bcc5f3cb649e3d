"""Whether a shard can go on from the states that an earlier one kept. Planning asks this too."""

import json
import os
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.sampling import ALIGNMENT, stop_of_full_batches
from hookechain.model import Ints
from hookechain.model.grid import history_times
from hookechain.model.times import History
from hookechain.store import files
from hookechain.store.earlier_releases import changed_meaning, comparable
from hookechain.store.locations import beside_shard
from hookechain.store.recipe import Script
from hookechain.store.spec import Settings

ABOUT = "about.json"  # it is written last, so it marks a folder of states as whole

_MAY_CHANGE = "problem.snapshots", "problem.history", "stop"
_MAY_CHANGE_WITH_ORIGINS = "problem.origins.over", "stop"
_IN_WORDS = {"start": "shard_size", "name": "stream"}


def _stop_of(entry: tuple[range, Path]) -> int:
    return entry[0].stop


class Earlier(NamedTuple):
    """A run of this shard whose states it can go on from."""

    folder: Path
    about: dict[str, Any]
    duration: float
    realizations: range  # those that go on. Any others start from t = 0
    files: list[tuple[range, Path]]  # in order, each with the realizations whose states it holds

    def files_with(self, realizations: range) -> list[tuple[range, Path]]:
        first = bisect_right(self.files, realizations.start, key=_stop_of)
        return self.files[first : bisect_left(self.files, realizations.stop, key=_stop_of) + 1]

    def sums(self, stop: int) -> Path:
        """The file with the sums of the realizations up to here."""
        return sums_file(self.folder, stop, self.about["settings"]["stop"])


def batch_file(folder: Path, batch: range) -> Path:
    return folder / f"batch-{batch.start}.npz"


def sums_file(folder: Path, stop: int, stop_of_shard: int) -> Path:
    return folder / ("sums.npz" if stop == stop_of_shard else f"sums-{stop}.npz")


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
    """The time at which its states were kept."""
    if origins := settings["problem"].get("origins"):
        return float(origins["over"] - origins["every"])
    return float(_Rows.of(settings).end * settings["time_step"])


def _obstacle(old: Settings, new: Settings) -> str | None:
    then, now = comparable(old), comparable(new)
    has_origins = "origins" in old["problem"]
    may_change = _MAY_CHANGE_WITH_ORIGINS if has_origins else _MAY_CHANGE
    for path in then | now:
        if then.get(path) != now.get(path) and not path.startswith(may_change):
            return f"{_IN_WORDS.get(path, path.removeprefix('problem.'))} has changed"
    if new["stop"] < old["stop"]:
        return "it has fewer realizations"
    if has_origins:
        return "it has fewer origins" if _duration(new) < _duration(old) else None
    earlier, later = _Rows.of(old), _Rows.of(new)
    if later.end < earlier.end:
        return f"it ends before t = {_duration(old):g}, where the states were kept"
    if not earlier.has_all_begun_rows_of(later):
        return f"a new sample lies before t = {_duration(old):g}, where the states were kept"
    return None


def steps_of_states(shard: Path, settings: Settings) -> set[float]:
    """Of the kept states from which these settings could go on, but for their step."""
    steps = set()
    for mark in beside_shard(shard, "states").glob(f"*/{ABOUT}"):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            old = json.loads(mark.read_text("utf-8"))["settings"]
            if not _obstacle(old, settings | {"time_step": old["time_step"]}):
                steps.add(old["time_step"])
    return steps


class Shard(NamedTuple):
    """Today's, with all that decides which states it can use."""

    file: Path
    settings: Settings
    script: Script
    ensemble: Ensemble
    any_code: bool  # `keep_shards`


def _earlier(folder: Path, shard: Shard, is_whole: Callable[[Path], object]) -> Earlier | str:
    """The run in this folder, or why it is of no use."""
    try:
        about = json.loads((folder / ABOUT).read_text("utf-8"))
        old = about["settings"]
        release = about["makers"][0]["versions"]["hookechain"]
        obstacle = _obstacle(old, shard.settings) or changed_meaning(old["problem"], release)
        is_todays_code = about["made_by"] == code_and_libraries(shard.script)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return f"{folder / ABOUT} is damaged"
    if obstacle:
        return obstacle
    if not (is_todays_code or shard.any_code):
        return "the code or a library has changed; `keep_shards: true` would accept that"
    going_on = range(old["start"], old["stop"])
    if old["stop"] < shard.settings["stop"]:
        going_on = range(old["start"], stop_of_full_batches(shard.ensemble, going_on))
    earlier = Earlier(folder, about, _duration(old), going_on, _files_in(folder))
    sums = earlier.sums(going_on.stop)
    if going_on.stop < old["stop"] and not (going_on and sums.exists()):
        return "the new realizations are stepped together with the old ones"
    reached = going_on.start
    for held, file in earlier.files_with(going_on):
        if held.start > reached or not is_whole(file):
            break
        reached = held.stop
    if reached < going_on.stop:
        is_first = reached == going_on.start and shard.ensemble.skips_rest
        start = reached - reached % ALIGNMENT * is_first
        return f"{batch_file(folder, range(start, reached))} is missing or damaged"
    return earlier if is_whole(sums) else f"{sums} is missing or damaged"


def _files_in(folder: Path) -> list[tuple[range, Path]]:
    """Those of the batches, but for any that are too damaged to tell their size."""
    found = []
    for file in folder.glob("batch-*.npz"):
        if steps := files.load_arrays(file, only="step"):
            start = int(file.stem.removeprefix("batch-"))
            found.append((range(start, start + len(steps["step"])), file))
    return sorted(found, key=_stop_of)


def _work(earlier: Earlier) -> float:
    return earlier.duration * len(earlier.realizations)


def best_earlier(shard: Shard, is_whole: Callable[[Path], object]) -> Earlier | str | None:
    """The run that saves the most steps, or else why the latest is of no use, or else None."""
    marks = sorted(beside_shard(shard.file, "states").glob(f"*/{ABOUT}"), key=os.path.getmtime)
    found = [_earlier(mark.parent, shard, Path.exists) for mark in marks]
    obstacles = [each for each in found if isinstance(each, str)]
    usable = [each for each in found if isinstance(each, Earlier)]
    for candidate in sorted(usable, key=_work, reverse=True):
        checked = _earlier(candidate.folder, shard, is_whole)
        if isinstance(checked, Earlier):
            return checked
        obstacles.append(checked)
    return obstacles[-1] if obstacles else None
