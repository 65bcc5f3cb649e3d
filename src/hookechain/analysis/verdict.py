"""How a statement is put to the test, and how the verdicts are printed."""

import textwrap
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from hookechain.analysis.agreement import RESOLUTION, Check
from hookechain.model.problem import Problem

HOLDS = "holds"
CORRECTED = "holds with a correction"
FAILS = "fails"
INCONCLUSIVE = "inconclusive"


class OutOfReachError(Exception):
    """The run does not have what a claim needs, so the claim is inconclusive."""


class Data(NamedTuple):
    """Tables, named like "rectangle/md", and each experiment's settings."""

    tables: dict[str, pd.DataFrame]
    problems: dict[str, Problem]

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise OutOfReachError(f"the config does not compute {name}")
        return self.tables[name]


class Outcome(NamedTuple):
    verdict: str
    value: float
    measured: str

    def with_correction(self) -> "Outcome":
        return self._replace(verdict=CORRECTED) if self.verdict == HOLDS else self


def outcome(passed: bool, value: float, measured: str, md: Check | None = None) -> Outcome:
    """The verdict from a criterion, and from an MD check if one is part of it."""
    if not passed or (md and not md.agrees):
        return Outcome(FAILS, value, measured)
    if md and not md.sharp:
        advice = f"more realizations or a finer step are needed to resolve {RESOLUTION:.0%}"
        return Outcome(INCONCLUSIVE, value, f"{measured}; {advice}")
    return Outcome(HOLDS, value, measured)


Test = Callable[[Data], Outcome]


class Claims:
    """A numbered list of statements, each with the function that tests it."""

    def __init__(self) -> None:
        self._claims: list[tuple[dict[str, str], Test]] = []

    def add(
        self, *, place: str, statement: str, criterion: str, reason: str
    ) -> Callable[[Test], Test]:
        def register(test: Test) -> Test:
            text = {
                "place": place,
                "statement": statement,
                "criterion": criterion,
                "reason": reason,
            }
            self._claims.append((text, test))
            return test

        return register

    def judge(self, data: Data) -> pd.DataFrame:
        rows = []
        for number, (text, test) in enumerate(self._claims, 1):
            try:
                found = test(data)
            except OutOfReachError as error:
                found = Outcome(INCONCLUSIVE, float("nan"), f"not measured: {error}")
            rows.append({"id": number} | text | found._asdict())
        return pd.DataFrame(rows)


def as_text(verdicts: pd.DataFrame) -> str:
    """The verdicts for a terminal. A failure shouts."""
    lines = []
    for row in verdicts.to_dict("records"):
        label = "*** FAILS ***" if row["verdict"] == FAILS else row["verdict"]
        text = row["statement"]
        if row["verdict"] in (FAILS, INCONCLUSIVE):
            text += f" [{row['measured']}]"
        lead = f"{row['id']:>2}  {label:<25}"
        lines += textwrap.wrap(text, 100, initial_indent=lead, subsequent_indent=" " * len(lead))
    counts = verdicts["verdict"].value_counts()
    lines += ["", "; ".join(f"{verdict}: {count}" for verdict, count in counts.items())]
    if failed := verdicts.loc[verdicts["verdict"] == FAILS, "id"].tolist():
        lines += ["!" * 100, f"!!! FAILED: {', '.join(map(str, failed))}", "!" * 100]
    return "\n".join(lines) + "\n"
