"""Lay panels out in equal tiles. Each explains itself, so a page can show them one by one."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from hookechain.pages import style

_WIDTH, _HEIGHT, _FOOT = 4.0, 3.4, 0.5  # inches, at a font of 10 points
_DPI = 130
_LINE = 0.175  # inches
_LETTERS = 54  # in a line across a tile


class Panel(NamedTuple):
    title: str
    xlabel: str
    ylabel: str
    draw: Callable[[Axes], None]
    draw_below: Callable[[Axes], None] | None = None  # a strip of residuals
    legend_title: str = ""
    room: int = 0  # on the right, for a scale with labels of so many letters
    is_telling: bool = True  # if not, it is empty or only noise


class Overview(NamedTuple):
    panels: list[Panel]
    foot: list[str]

    @property
    def shown(self) -> list[Panel]:
        return [panel for panel in self.panels if panel.is_telling] or self.panels[:1]


def warning_mark(tables: Iterable[pd.DataFrame]) -> str:
    count = len({text for table in tables for text in table.attrs.get("warnings", ())})
    what = "a warning" if count == 1 else f"{count} warnings"
    return f"(!) {what}: see the page, or the tables' attrs" if count else ""


def _label(axes: Axes, panel: Panel, others: Sequence[Axes] = ()) -> int:
    """Put the legend above the axes, and the title above that. It returns their lines."""
    entries = {
        label: handle
        for each in (axes, *others)
        for handle, label in zip(*each.get_legend_handles_labels(), strict=True)
    }
    lines = 0
    if entries:
        columns = max(_LETTERS // (max(map(len, entries)) + 5), 1)
        if sum(len(label) + 6 for label in entries) <= _LETTERS:
            columns = len(entries)
        lines = -(-len(entries) // columns) + bool(panel.legend_title)
        place: Any = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
        tight: Any = {"borderaxespad": 0.1, "borderpad": 0.1, "labelspacing": 0.2}
        tight |= {"handlelength": 1.5, "handletextpad": 0.4, "columnspacing": 0.9}
        axes.legend(entries.values(), entries, title=panel.legend_title, **place, **tight)
    pad = mpl.rcParams["font.size"] * (0.5 + 1.2 * lines)
    axes.set_title(panel.title, y=1, pad=pad, linespacing=1.1)
    axes.set_ylabel(panel.ylabel)
    return lines + len(panel.title.splitlines())


def _fill(tile: SubFigure, panel: Panel) -> None:
    """The margins that are set here count only if the figure has no layout engine."""
    grid = tile.add_gridspec(1 + bool(panel.draw_below), 1, hspace=0)
    if panel.draw_below:
        grid.set_height_ratios((2.4, 1))
    axes = [tile.add_subplot(grid[0])]
    panel.draw(axes[0])
    if panel.draw_below:
        axes.append(tile.add_subplot(grid[1], sharex=axes[0]))
        axes[0].tick_params(labelbottom=False)
        panel.draw_below(axes[1])
    axes[-1].set_xlabel(panel.xlabel)
    above = _LINE * (_label(axes[0], panel, axes[1:]) + 1)
    right = 0.5 + 0.07 * panel.room if panel.room else 0.2
    grid.update(left=0.19, right=1 - right / _WIDTH, bottom=0.14, top=1 - above / _HEIGHT)
    for index, each in enumerate(axes):
        each.set_subplotspec(grid[index])


def _shape(count: int) -> tuple[int, int]:
    columns = 2 if count == 4 else min(count, 3)
    return -(-count // columns), columns


def _filled(overview: Overview, figure: Figure, spare: list[float]) -> Figure:
    rows, columns = _shape(len(overview.shown))
    grid = figure.add_gridspec(rows + len(spare), columns, height_ratios=[_HEIGHT] * rows + spare)
    for index, panel in enumerate(overview.shown):
        _fill(figure.add_subfigure(grid[divmod(index, columns)]), panel)
    lines = textwrap.wrap("   |   ".join(filter(None, overview.foot)), 70 * columns)
    figure.supxlabel("\n".join(lines), parse_math=False, fontsize="small")
    return figure


def as_figure(overview: Overview, figsize: Any = None) -> Figure:
    rows, columns = _shape(len(overview.shown))
    if figsize is None and style.is_changed("figure.figsize"):
        figsize = mpl.rcParams["figure.figsize"]
    if figsize is None:
        scale = mpl.rcParams["font.size"] / 10
        figsize = scale * _WIDTH * columns, scale * (_HEIGHT * rows + _FOOT)
    return _filled(overview, style.Sheet(figsize), [])


def as_png(overview: Overview) -> bytes:
    """With fixed margins, which is twice as quick. Its metadata says where the tiles are."""
    rows, columns = _shape(count := len(overview.shown))
    figure = style.Sheet((_WIDTH * columns, _HEIGHT * rows + _FOOT), layout="none")
    tiles = f"{count} {_WIDTH * _DPI:.0f} {_HEIGHT * _DPI:.0f}"
    return style.rendered(_filled(overview, figure, [_FOOT]), dpi=_DPI, Tiles=tiles)


def as_tile(panel: Panel) -> bytes:
    """A single one, for a page."""
    figure = style.Sheet((_WIDTH, _HEIGHT), layout="none")
    _fill(figure.add_subfigure(figure.add_gridspec(1, 1)[0]), panel)
    return style.rendered(figure, dpi=_DPI)


def into(overview: Overview, given: Sequence[Axes]) -> None:
    """As many of the first panels as there are axes, without their residuals."""
    for axes, panel in zip(given, overview.shown, strict=False):
        panel.draw(axes)
        axes.set_xlabel(panel.xlabel)
        _label(axes, panel)
