"""A quantity in space and time."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, PowerNorm

from hookechain.analysis.case import Case
from hookechain.pages import style, views
from hookechain.pages.labels import add_scale
from hookechain.pages.sheet import Panel

_FEWEST_SNAPSHOTS = 8  # that make a field by themselves


def _draw(field: pd.DataFrame, label: str, panel: Axes) -> None:
    # The first instants of a pulse are twice as hot as the rest, and would wash out what follows.
    top = np.quantile(np.abs(field).max(axis=1), 0.9) or 1.0
    is_signed = field.min().min() < -1e-6 * top
    image = panel.pcolormesh(
        field.columns,
        field.index,
        field,
        shading="nearest",
        cmap=style.colour_map("RdBu_r" if is_signed else "magma"),
        norm=CenteredNorm(0, top) if is_signed else PowerNorm(0.5, 0, top),
        rasterized=True,
    )
    add_scale(panel, image, label, extend="both" if is_signed else "max")


def panel_of(
    case: Case, quantity: str, mapped: Case | None, units: style.Units, title: str = ""
) -> list[Panel]:
    """From the run's map, or else from many snapshots. With neither there is no panel."""
    source = case
    times = [time for time in case.snapshots if time < np.inf]
    rows = case.table[case.table["time"].isin(times)]
    if mapped and quantity in mapped.table:
        source, rows = mapped, mapped.table
    elif len(times) < _FEWEST_SNAPSHOTS or quantity not in rows:
        return []
    field = rows.pivot(index="time", columns="site", values=quantity)
    method = f"space and time ({style.METHODS[source.method]['label']})"
    title = "\n".join(filter(None, [title, method]))
    draw = partial(_draw, field, units.of(quantity))
    is_telling = views.is_telling(source, rows, quantity)
    return [Panel(title, style.POSITION, units.time, draw, room=6, is_telling=is_telling)]
