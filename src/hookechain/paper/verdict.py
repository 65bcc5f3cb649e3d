"""How a statement is put to the test, and how the verdicts are printed."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hookechain.analysis.agreement import RESOLUTION, Check
from hookechain.analysis.metrics import md_checks, md_verdict
from hookechain.model.problem import Problem

HOLDS = "holds"
CORRECTED = "holds with a correction"
FAILS = "fails"
INCONCLUSIVE = "inconclusive"


class OutOfReachError(Exception):
    """The run does not have what a claim needs, so the claim is inconclusive."""

    plot: "Plot | None" = None  # of what the run can show instead


class _Consulted(dict[str, pd.DataFrame]):
    """Tables that note which of them a test has read."""

    def __init__(self, tables: dict[str, pd.DataFrame]) -> None:
        super().__init__(tables)
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> pd.DataFrame:
        self.read.add(name)
        return super().__getitem__(name)


class Data(NamedTuple):
    """Tables, named like "rectangle/md", and each experiment's settings."""

    tables: dict[str, pd.DataFrame]
    problems: dict[str, Problem]

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise OutOfReachError(f"the config does not compute {name}")
        return self.tables[name]

    def evidence(self, name: str, by: str) -> dict[str, pd.DataFrame]:
        """One of the evidence tables, split by a column."""
        groups = self.table(f"evidence/{name}").groupby(by, sort=False)
        return {str(value): rows for value, rows in groups}


class Curve(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike
    look: Literal["line", "dashes", "dots", "crosses", "joined", "cloud", "guide"] = "line"


class Plot(NamedTuple):
    """The numbers behind a verdict, for a picture of it. `log` names the logarithmic axes."""

    x_label: str
    y_label: str
    series: list[Curve]
    log: Literal["", "x", "y", "xy"] = ""


def guide(label: str, x: ArrayLike, *levels: float) -> list[Curve]:
    """Level lines across the range of x."""
    span = np.array([np.min(x), np.max(x)])
    return [Curve(label, span, np.full(2, level), "guide") for level in levels]


class Outcome(NamedTuple):
    verdict: str
    value: float
    measured: str
    plot: Plot | None = None

    def with_correction(self) -> "Outcome":
        return self._replace(verdict=CORRECTED) if self.verdict == HOLDS else self


def outcome(
    passed: bool, value: float, measured: str, plot: Plot | None = None, md: Check | None = None
) -> Outcome:
    """The verdict from a criterion, and from an MD check if one is part of it."""
    if not passed or (md and not md.agrees):
        return Outcome(FAILS, value, measured, plot)
    if md and not md.sharp:
        advice = f"more realizations or a finer step are needed to resolve {RESOLUTION:.0%}"
        return Outcome(INCONCLUSIVE, value, f"{measured}; {advice}", plot)
    return Outcome(HOLDS, value, measured, plot)


def of_md_checks(metrics: pd.DataFrame) -> str:
    """What an experiment's checks of MD come to. Too coarse a time step leaves them blind."""
    verdicts = {"agrees": HOLDS, "disagrees": FAILS, "inconclusive": INCONCLUSIVE}
    return verdicts[md_verdict(md_checks(metrics))]


Test = Callable[[Data], Outcome]


class Claims:
    """Numbered statements, each with the function that tests it."""

    def __init__(self, parts: Iterable["Claims"] = ()) -> None:
        self._claims: dict[int, tuple[dict[str, str], Test]] = {
            number: claim for part in parts for number, claim in part._claims.items()
        }

    def add(
        self, number: int, *, place: str, title: str, statement: str, criterion: str, reason: str
    ) -> Callable[[Test], Test]:
        """`title` is the statement in one line."""
        text = {"place": place, "statement": statement, "criterion": criterion, "reason": reason}

        def register(test: Test) -> Test:
            self._claims[number] = text | {"title": title}, test
            return test

        return register

    def outcome_of(self, number: int, data: Data) -> Outcome:
        try:
            return self._claims[number][1](data)
        except OutOfReachError as error:
            return Outcome(INCONCLUSIVE, float("nan"), f"not measured: {error}", error.plot)

    def judge(self, data: Data) -> pd.DataFrame:
        return self.judge_with_plots(data)[0]

    def judge_with_plots(self, data: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A row for each verdict, and a row for each point of their plots."""
        rows, points = [], []
        for number, (text, test) in sorted(self._claims.items()):
            tables = _Consulted(data.tables)
            *found, plot = self.outcome_of(number, data._replace(tables=tables))
            row = {"id": number} | text | dict(zip(Outcome._fields, found, strict=False))
            judge = f"{test.__module__}.{test.__name__}"
            rows.append(row | {"tables": ", ".join(sorted(tables.read)), "judge": judge})
            if isinstance(plot, Plot):
                axes = {"id": number} | {k: v for k, v in plot._asdict().items() if k != "series"}
                for index, (label, x, y, look) in enumerate(plot.series):
                    line = {"series": index, "label": label, "look": look}
                    values = {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)}
                    points.append(pd.DataFrame(axes | line | values))
        return pd.DataFrame(rows), pd.concat(points) if points else pd.DataFrame({"id": []})


def _lines_of(verdicts: pd.DataFrame, word: str = "") -> list[str]:
    lines = []
    for row in verdicts.to_dict("records"):
        label = "*** FAILS ***" if row["verdict"] == FAILS else row["verdict"]
        text = row["title"]
        if row["verdict"] in (FAILS, INCONCLUSIVE):
            text += f" [{row['measured']}]"
        lead = f"{word}{row['id']:>2}  {label:<25}"
        indents = lead, " " * len(lead)
        lines += textwrap.TextWrapper(100 + len(word), *indents).wrap(text)
    return lines


def as_text(verdicts: pd.DataFrame, groups: Mapping[str, Sequence[int]] | None = None) -> str:
    """The verdicts for a terminal, under the headings of `groups` if given. A failure shouts."""
    lines = [] if groups else _lines_of(verdicts)
    for heading, numbers in (groups or {}).items():
        # Under a section's heading, a bare number would be taken for an equation's.
        rows = verdicts.set_index("id", drop=False).loc[list(numbers)]
        lines += [heading, *_lines_of(rows, "Claim ")]
    counts = verdicts["verdict"].value_counts()
    lines += ["", "; ".join(f"{verdict}: {count}" for verdict, count in counts.items())]
    if failed := verdicts.loc[verdicts["verdict"] == FAILS, "id"].tolist():
        lines += ["!" * 100, f"!!! FAILED: {', '.join(map(str, failed))}", "!" * 100]
    return "\n".join(lines) + "\n"
