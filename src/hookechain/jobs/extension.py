"""Whether a shard can go on from the states that an earlier one kept. Planning asks this too."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from hookechain.jobs.locations import beside_shard
from hookechain.jobs.recipe import Script
from hookechain.jobs.spec import Settings
from hookechain.model.times import History
from hookechain.model.value import flattened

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


def _history(problem: Settings) -> History | None:
    return History(**problem["history"]) if "history" in problem else None


def _duration(problem: Settings) -> float:
    history = _history(problem)
    return float(max([*problem["snapshots"], history.last if history else 0.0]))


def _new_sample_before_the_end(old: Settings, new: Settings) -> bool:
    end = _duration(old) * (1 - 1e-12)
    window = new.get("average", {}).get("over", 0.0)
    if any(time - window < end for time in set(new["snapshots"]) - set(old["snapshots"])):
        return True
    history, earlier = _history(new), _history(old)
    if history is None or history.multiples[0] * history.interval >= end:
        return False
    if earlier is None or (window and set(old["snapshots"]) - set(new["snapshots"])):
        return True  # an averaged snapshot had taken the place of the history's row
    following = earlier.multiples.stop
    return not (
        history.every == earlier.every
        and set(history.sites) <= set(earlier.sites)
        and history.multiples.start >= earlier.multiples.start
        and (following not in history.multiples or following * history.interval >= end)
    )


def _obstacle(old: Settings, new: Settings) -> str | None:
    then, now = dict(flattened(old)), dict(flattened(new))
    for path in then | now:
        if then.get(path) != now.get(path) and not path.startswith(_TIMES):
            return f"{_IN_WORDS.get(path, path.removeprefix('problem.'))} has changed"
    end = _duration(old["problem"])
    if _duration(new["problem"]) < end:
        return f"it ends before t = {end:g}, where the states were kept"
    if _new_sample_before_the_end(old["problem"], new["problem"]):
        return f"a new sample lies before t = {end:g}, where the states were kept"
    return None


def earlier_run(shard: Path, settings: Settings, script: Script, any_code: bool) -> Earlier | None:
    """None if there is none, or if it is this very shard, which then is being made anew."""
    for file in sorted(beside_shard(shard, "states").glob(f"*/{ABOUT}"), key=os.path.getmtime):
        try:
            about = json.loads(file.read_text("utf-8"))
            duration = _duration(about["settings"]["problem"])
            obstacle = _obstacle(about["settings"], settings)
        except (OSError, ValueError, KeyError, TypeError):
            return Earlier(file.parent, 0.0, f"{file} is damaged")
        if not (obstacle or any_code or about["made_by"] == code_and_libraries(script)):
            obstacle = "the code or a library has changed; `keep_shards: true` would accept that"
        if obstacle or about["settings"] != settings:
            return Earlier(file.parent, duration, obstacle)
    return None
