"""What becomes of stepped shards that are not current: kept, extended, or redone after a word."""

import sys
from pathlib import Path
from typing import Any

from hookechain.jobs import extension
from hookechain.store import parquet, seal
from hookechain.store.earlier_releases import changed_meaning, comparable
from hookechain.store.recipe import Script
from hookechain.store.spec import Settings

_WORTH_A_WORD = 600  # seconds of finished shards


def is_stepped_shard(settings: Any) -> bool:
    return isinstance(settings, dict) and "start" in settings and settings.get("engine") == "direct"


def _has_settings(about: dict[str, Any], settings: Settings) -> bool:
    """Earlier releases recorded the map without a setting for it."""
    return comparable(about["settings"] | {"map": None}) == comparable(settings | {"map": None})


def _name_of(shard: Path) -> str:
    return shard.parents[1].as_posix().partition("experiments/")[2].partition("/")[0]


class SteppedShards:
    def __init__(self, keep: bool) -> None:
        self._keep = keep
        self._said = set[str]()
        self._redone = set[Path]()
        self._total = 0.0

    def is_kept(self, file: Path, settings: Settings, seconds: float) -> bool:
        """Of a shard that lacks today's fingerprint, and would take so long to redo."""
        if seal.fingerprint_in(file) is None:
            return False
        about = parquet.read_metadata(file)
        if not _has_settings(about, settings):
            return False
        if reason := changed_meaning(settings["problem"], about["versions"]["hookechain"]):
            self._say(f"{_name_of(file)}: MD is redone, since {reason}.")
            return False
        if not self._keep and file not in self._redone:
            self._redone.add(file)
            self._total += seconds
        if self._total > _WORTH_A_WORD:
            self._say(
                "Warning: over ten minutes of finished shards will be redone, only because the "
                "code or a library has changed. To keep them, stop now and set `keep_shards: true`."
            )
        return self._keep

    def announce_start(self, file: Path, settings: Settings, script: Script) -> None:
        """Of a shard that is still to be made: say whether it goes on from kept states."""
        if not settings.get("keep_state"):
            return
        if earlier := extension.earlier_run(file, settings, script, self._keep):
            name = _name_of(file)
            if earlier.obstacle:
                self._say(f"{name}: MD starts again from t = 0, since {earlier.obstacle}.")
            else:
                self._say(f"{name}: MD goes on from the states kept at t = {earlier.duration:g}.")

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            print(text, file=sys.stderr)
