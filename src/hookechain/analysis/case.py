"""One method's table of one problem, whether it is a single result or a case of a sweep."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hookechain.analysis import sweeps
from hookechain.analysis.agreement import stderr_of
from hookechain.model import Floats, grid
from hookechain.model.asked import observables_in
from hookechain.model.chain import Chain
from hookechain.model.observables import OBSERVABLES, Observable, named
from hookechain.model.times import History

Values = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Case:
    """Its table may be a user's selection of the rows."""

    values: Values  # of the swept keys
    method: str
    table: pd.DataFrame
    settings: dict[str, Any]
    name: str = ""

    @property
    def problem(self) -> dict[str, Any]:
        """As plain data, since the rows of a profile's file may not be at hand."""
        return dict(self.settings["problem"])

    @cached_property
    def chain(self) -> Chain | None:
        """The sweeps of the first release did not record it."""
        return Chain(**self.problem["chain"]) if "chain" in self.problem else None

    @cached_property
    def observables(self) -> dict[str, Observable]:
        """Those that its table has."""
        found = {name: named(name) for name in OBSERVABLES}
        if self.chain:
            found = observables_in(self.problem.get("observables", ()), self.chain)
        return {name: each for name, each in found.items() if name in self.table}

    @property
    def has_heat(self) -> bool:
        has_bath = self.chain is None or self.chain.has_bath
        return has_bath or "profile" in self.problem or "source" in self.problem

    @property
    def is_moved(self) -> bool:
        return "motion" in self.problem or bool(self.chain and self.chain.driven)

    @property
    def stream(self) -> str:
        """Cases that share it have the same random numbers."""
        return f"{self.settings.get('seed')}/{self.settings.get('name', self.name)}"

    @cached_property
    def _views(self) -> tuple[list[float], History | None]:
        history = History(**self.problem["history"]) if self.problem.get("history") else None
        times = [float(time) for time in self.problem["snapshots"]]  # infinity is stored as text
        return views_held(self.table, times, history)

    @property
    def snapshots(self) -> list[float]:
        return self._views[0]

    @property
    def history(self) -> History | None:
        return self._views[1]

    @property
    def last_time(self) -> float:
        """Of its snapshots, or else of its history."""
        return self.snapshots[-1] if self.snapshots else float(self.table["time"].max())

    def at_time(self, time: float) -> pd.DataFrame:
        return self.table[self.table["time"] == time]

    def at_site(self, site: int) -> pd.DataFrame:
        """The rows of the history, but for those that hold an averaged snapshot."""
        time = self.table["time"]
        times = grid.history_times(self.history) if self.history else np.empty(0)
        chosen = (self.table["site"] == site) & time.isin(times)
        if "average" in self.problem:
            chosen &= ~time.isin(self.snapshots)
        return self.table[chosen]

    @cached_property
    def course(self) -> pd.DataFrame:
        """A row for each finite time, for the quantities of the whole chain."""
        if self.history and "average" in self.problem:
            return self.at_site(self.history.sites[0])
        return self.table[self.table["time"] < np.inf].drop_duplicates("time")


def errors_in(rows: pd.DataFrame, quantity: str) -> Floats:
    """They are 0 for a method that does not sample."""
    column = stderr_of(quantity)
    return np.asarray(rows[column], float) if column in rows else np.zeros(len(rows))


def views_held(
    table: pd.DataFrame, snapshots: list[float], history: History | None
) -> tuple[list[float], History | None]:
    """The snapshots, and the sites of the history, that a selection of a table's rows can show.

    A snapshot and a history cross in one row. That makes a view only if no view has more rows.
    """
    time, site = table["time"].to_numpy(), table["site"].to_numpy()
    recorded = np.zeros(len(table), bool)
    if history:
        recorded = np.isin(site, history.sites) & np.isin(time, grid.history_times(history))
    times, by_time = np.unique(time[np.isin(time, snapshots)], return_counts=True)
    sites, by_site = np.unique(site[recorded], return_counts=True)
    fewest = 2 if (by_time > 1).any() or (by_site > 1).any() else 1
    held = sites[by_site >= fewest].tolist()
    history = history.model_copy(update={"sites": held}) if history and held else None
    return times[by_time >= fewest].tolist(), history


def cases_in(method: str, table: pd.DataFrame) -> list[Case]:
    """Those of a sweep's table, or else the one that this table is."""
    if not sweeps.is_sweep(table):
        return [Case({}, method, _bare(table), table.attrs["settings"])]
    metadata = sweeps.metadata_of_cases(table)
    found = []
    for name, (described, rows) in sweeps.split(table).items():
        values = {key: None if pd.isna(v) else v for key, v in described["values"].items()}
        settings = metadata[name]["settings"] if metadata else {"problem": described}
        found.append(Case(values, method, _bare(rows), settings, name))
    return found


def _bare(table: pd.DataFrame) -> pd.DataFrame:
    """Without its metadata, which pandas would copy at every step."""
    table = table.copy(deep=False)
    table.attrs = {}
    return table
