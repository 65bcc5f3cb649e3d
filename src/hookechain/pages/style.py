"""One look for all figures. Every series differs in line or marker, not in colour alone."""

import io
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from hookechain.model.chain import Chain
from hookechain.pages.quantities import label_of

# Okabe and Ito's palette for colour-blind readers.
BLUE, VERMILION, GREEN, PURPLE, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
GREY = "0.4"
Item = TypeVar("Item")
WIDE, NARROW = 7.0, 4.8  # inches


TEMPERATURE = label_of("temperature", in_paper_units=True)
POSITION = r"$x\,/\,a$"
TIME = r"$\omega_e t$"


class Units(NamedTuple):
    """The labels that depend on the chain's masses and springs."""

    time: str
    are_the_papers: bool

    def of(self, quantity: str) -> str:
        return label_of(quantity, self.are_the_papers)


PAPER_UNITS, PLAIN_UNITS = Units(TIME, True), Units("$t$", False)


def units_of(*chains: Chain | None) -> Units:
    """Tables hold t and T. Those are the paper's ω_e·t and T/(m·v_s²) only if m = c = 1."""
    for chain in chains:
        if chain is None or any((chain.values(key) != 1).any() for key in ("mass", "stiffness")):
            return PLAIN_UNITS
    return PAPER_UNITS


METHODS: dict[str, dict[str, Any]] = {
    "md": {
        "label": "MD",
        "color": "black",
        "ls": "",
        "marker": "o",
        "ms": 3.2,
        "mfc": "none",
        "mew": 0.55,
        "zorder": 4,
    },
    "exact": {"label": "discrete", "color": BLUE, "lw": 0.9},
    "continuum": {
        "label": "continuum",
        "color": VERMILION,
        "ls": (0, (4, 1.5)),
        "lw": 1.4,
        "zorder": 3,
    },
    "corrected": {
        "label": "corrected continuum",
        "color": GREEN,
        "ls": (0, (1, 1)),
        "lw": 1.5,
        "zorder": 3,
    },
}
SERIES = tuple(zip((BLUE, VERMILION, GREEN, PURPLE, ORANGE), "os^Dv", strict=True))


_NOT_STYLE = ("backend", "backend_fallback", "interactive")
_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    "figure.constrained_layout.use": True,
    "agg.path.chunksize": 10_000,
    "pdf.fonttype": 42,
}
# An overview takes its colours and sizes from these settings, so that a user's own can win.
_OF_OVERVIEWS = {
    "axes.prop_cycle": cycler(color=[colour for colour, _ in SERIES]),
    "axes.formatter.limits": (-3, 6),
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "legend.fontsize": 9,
    "legend.title_fontsize": 9,
}


def applied() -> AbstractContextManager[None]:
    """The style, in place of whatever matplotlibrc the user has."""
    defaults: Any = {k: v for k, v in mpl.rcParamsDefault.items() if k not in _NOT_STYLE}
    return mpl.rc_context(defaults | _STYLE)


def is_changed(*keys: Any) -> bool:
    """Whether any of these settings is not matplotlib's default."""
    return any(mpl.rcParams[key] != mpl.rcParamsDefault[key] for key in keys)


def below_the_users() -> AbstractContextManager[None]:
    """The style of an overview, but for the settings that the user has changed."""
    ours: Any = {k: v for k, v in (_STYLE | _OF_OVERVIEWS).items() if not is_changed(k)}
    if is_changed("font.family", "font.sans-serif", "font.serif") and "mathtext.fontset" in ours:
        ours = {k: v for k, v in ours.items() if k not in ("font.family", "mathtext.fontset")}
    if is_changed("font.size"):
        ours = {k: v for k, v in ours.items() if not k.endswith("fontsize")}
    return mpl.rc_context(ours)


def colour(index: int) -> Any:
    """From the current cycle."""
    colours = mpl.rcParams["axes.prop_cycle"].by_key().get("color", [mpl.rcParams["text.color"]])
    return colours[index % len(colours)]


def colour_map(ours: str) -> Any:
    return mpl.colormaps[mpl.rcParams["image.cmap"] if is_changed("image.cmap") else ours]


class Sheet(Figure):
    """A figure that keeps its style wherever it is drawn, and that a notebook can show."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        settings: Any = mpl.rcParams
        self._style: Any = {key: settings[key] for key in _STYLE | _OF_OVERVIEWS}

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(self._style):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):  # journals refuse Type 3
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(stream := io.BytesIO(), format="png", dpi=90)
        return stream.getvalue()


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, from the first to the last."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), most))
    return [items[round(index)] for index in chosen]


def legend_above(figure: Figure, *panels: Axes, columns: int = 5) -> None:
    """One legend for these panels, outside them so that it covers nothing."""
    handles = {}
    for panel in panels:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns)


def rendered(figure: Figure, kind: str = "png", dpi: int = 220, **metadata: str) -> bytes:
    stream = io.BytesIO()
    undated = {"CreationDate": None} if kind == "pdf" else {}
    figure.savefig(stream, format=kind, dpi=dpi, metadata=undated | metadata)
    figure.set_layout_engine("none")  # the next format can keep this layout
    return stream.getvalue()
