"""Tell cases apart: short labels that are never alike, and a colour for each."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from hookechain.pages import style
from hookechain.pages.numbers import short_texts

Look = dict[str, Any]
DASHES = ("-", "--", "-.", ":")
_MOST_IN_LEGEND, _MOST_OWN_COLOURS = 8, 5


def plain(text: str) -> str:
    """Safe for matplotlib, which reads a pair of $ as mathematics, and hides a label like _a."""
    return text.replace("$", r"\$").replace("_", " _", text.startswith("_"))


def labels_of(values: Iterable[Any]) -> dict[Any, str]:
    return {value: plain(text) for value, text in short_texts(values).items()}


class Colours:
    """A look for each value of one key. Many values get a scale, by their rank."""

    def __init__(self, title: str, values: Iterable[Any]) -> None:
        self.title = title
        distinct = list(dict.fromkeys(values))
        are_numbers = all(isinstance(value, int | float) for value in distinct)
        self._labels = labels_of(sorted(distinct) if are_numbers else distinct)
        self.has_scale = len(distinct) > _MOST_IN_LEGEND
        colours = [style.colour(rank) for rank in range(len(distinct))]
        if len(distinct) > _MOST_OWN_COLOURS:
            colours = list(style.colour_map("viridis")(np.linspace(0, 0.9, len(distinct))))
        self._colours = dict(zip(self._labels, colours, strict=True))

    def look(self, value: Any) -> Look:
        return {"color": self._colours[value]}

    def explain(self, panel: Axes) -> None:
        """By entries for the panel's legend, or by a scale beside it."""
        if not self.has_scale:
            for value, label in self._labels.items():
                panel.plot([], [], label=label, **self.look(value))
            return
        labels = list(self._labels.values())
        ranks = Normalize(-0.5, len(labels) - 0.5)
        scale = ScalarMappable(ranks, ListedColormap(list(self._colours.values())))
        bar = add_scale(panel, scale, self.title)
        ticks = style.spread(range(len(labels)), 5)
        bar.set_ticks(ticks, labels=[labels[tick] for tick in ticks])

    @property
    def legend_title(self) -> str:
        return "" if self.has_scale else self.title

    @property
    def room(self) -> int:
        """The letters that a scale's labels take."""
        return max(map(len, self._labels.values())) if self.has_scale else 0


def add_scale(panel: Axes, scale: ScalarMappable, label: str, **options: Any) -> Any:
    return panel.figure.colorbar(
        scale, cax=panel.inset_axes((1.03, 0, 0.04, 1)), label=label, **options
    )
