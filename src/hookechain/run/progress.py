"""How far each stage of a run has come."""

import os
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from humanfriendly import format_timespan

from hookechain.run.announcements import Work

MD = "MD"
_STAGES = {
    "MD set-up": ("response", "audit"),
    MD: ("shard",),
    "Solutions": (
        "initial",
        "exact",
        "exact_map",
        "continuum",
        "corrected",
        "evidence",
        "derivation",
    ),
    "Analysis": (),  # and any other rule
    "Figures": ("figure", "claim_figure", "overview", "sweep_overview", "study_figure"),
}
JOB_OVERHEAD = 0.25  # seconds that a job takes, whatever it does


def duration(seconds: float) -> str:
    return str(format_timespan(max(round(seconds), 1), max_units=2))


def counted(count: int, unit: str) -> str:
    return f"1 {unit}" if count == 1 else f"{count:,} {unit}s"


def last_lines(log: str) -> str:
    try:
        with open(log, "rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - 4096, 0))
            return stream.read().decode(errors="replace")
    except OSError:
        return ""


@dataclass
class Stage:
    """MD counts realizations, and the other stages jobs."""

    name: str
    total: int = 0
    seconds: float = 0.0
    finished: int = 0
    failed: set[int] = field(default_factory=set)
    running: dict[int, Work] = field(default_factory=dict)
    _first: tuple[float, int] | None = None  # when, and how far, it was first seen to move

    @property
    def amount(self) -> str:
        return counted(self.total, "realization" if self.name == MD else "job")

    def size(self, work: Work) -> int:
        return work.realizations if self.name == MD else 1

    def done(self) -> int:
        """With what running shards have logged, which a cluster's nodes do too."""
        done = self.finished
        if self.name == MD:
            for work in self.running.values():
                if counts := re.findall(r"(\d+) of \d+ realizations", last_lines(work.log)):
                    done += int(counts[-1])
        return done

    def left(self, done: int) -> str:
        """At the pace since its first progress, which leaves out the wait in a queue."""
        now = time.monotonic()
        if done and self._first is None:
            self._first = now, done
        if self.finished == self.total:
            return "done"
        if self.failed and not self.running:
            return "failed"
        if self._first is None or done <= self._first[1]:
            return "running" if self.running or done else "waiting"
        pace = (now - self._first[0]) / (done - self._first[1])
        return f"{duration(pace * (self.total - done))} left"


def stage_name(work: Work) -> str:
    return next((name for name, rules in _STAGES.items() if work.rule in rules), "Analysis")


def stages_of(jobs: Iterable[Work]) -> dict[str, Stage]:
    stages = {name: Stage(name) for name in _STAGES}
    for work in jobs:
        stage = stages[stage_name(work)]
        stage.total += stage.size(work)
        stage.seconds += work.seconds + JOB_OVERHEAD
    return {name: stage for name, stage in stages.items() if stage.total}
