"""A few numbers that stand for each snapshot of a table."""

from typing import Any

import numpy as np
import pandas as pd

from hookechain.model.observables import OBSERVABLES


def _with_error(row: pd.Series, quantity: str) -> str:
    error = row.get("stderr" if quantity == "temperature" else f"{quantity}_stderr", np.nan)
    return f"{row[quantity]:.4g}" + (f" ± {error:.2g}" if error > 0 else "")


def _of_one_time(rows: pd.DataFrame) -> dict[str, Any]:
    by_site = rows.set_index("site")
    found = dict[str, Any]()
    if by_site["temperature"].notna().any():
        hottest = by_site["temperature"].idxmax()
        if 0 in by_site.index:
            found["T of particle 0"] = _with_error(by_site.loc[[0]].iloc[0], "temperature")
        found["highest T"] = _with_error(by_site.loc[[hottest]].iloc[0], "temperature")
        found["at particle"] = str(hottest)
    for name, observable in OBSERVABLES.items():
        if name in rows and rows[name].notna().any():
            largest = rows.iloc[int(np.nanargmax(rows[name].abs()))]
            found[name if observable.level else f"largest {name}"] = _with_error(largest, name)
    return found


def main_numbers(tables: dict[str, pd.DataFrame], times: list[float]) -> list[dict[str, Any]]:
    """A row for each of these times and each method. With no times, it is the history's last."""
    found = []
    for time in times or [max(table["time"].max() for table in tables.values())]:
        for method, table in tables.items():
            if numbers := _of_one_time(table[table["time"] == time]):
                when = f"{time:g}" if np.isfinite(time) else "steady"
                found.append({"time": when, "method": method} | numbers)
    return found
