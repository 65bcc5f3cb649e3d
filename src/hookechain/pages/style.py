"""One look for all figures. Every series differs in line or marker, not in colour alone."""

import io
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hookechain.model.chain import Chain
from hookechain.model.observables import OBSERVABLES

# Okabe and Ito's palette for colour-blind readers.
BLUE, VERMILION, GREEN, PURPLE, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
GREY = "0.4"
Item = TypeVar("Item")
WIDE, NARROW = 7.0, 4.8  # inches


_FLUX_UNIT = r"m v_s^2 \omega_e"
# Each quantity's label, which ends in its symbol, and its unit as the paper would give it.
_LABELS = {
    "temperature": (r"$k_\mathrm{B}T$", "m v_s^2"),
    "flux": ("flux, $h$", _FLUX_UNIT),
    "energy": ("energy, $e$", "m v_s^2"),
    "velocity": (r"velocity, $\langle v\rangle$", "v_s"),
    "displacement": (r"displacement, $\langle u\rangle$", "a"),
    "mean_flux": (r"mean flux, $\bar h$", _FLUX_UNIT),
    "velocity_correlation": ("velocity correlation, $C_v$", "v_s^2"),
    "energy_correlation": ("energy correlation, $C_e$", "(m v_s^2)^2"),
    "flux_correlation": ("flux correlation, $C_h$", f"({_FLUX_UNIT})^2"),
    "total_flux_correlation": ("total flux correlation, $C_J$", f"({_FLUX_UNIT})^2"),
}
# An observable that is not listed there is labelled with its name.
_NAMES = {name: name for name in OBSERVABLES}
QUANTITIES = _NAMES | {
    name: label.removesuffix("$") + rf"\,/\,{unit}$" for name, (label, unit) in _LABELS.items()
}
TEMPERATURE = QUANTITIES["temperature"]
POSITION = r"$x\,/\,a$"
TIME = r"$\omega_e t$"


class Units(NamedTuple):
    """The labels that depend on the chain's masses and springs."""

    time: str
    quantities: dict[str, str]


PAPER_UNITS = Units(TIME, QUANTITIES)
PLAIN_UNITS = Units("$t$", _NAMES | {name: label for name, (label, _) in _LABELS.items()})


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


def applied() -> AbstractContextManager[None]:
    """The style, in place of whatever matplotlibrc the user has."""
    defaults: Any = {k: v for k, v in mpl.rcParamsDefault.items() if k not in _NOT_STYLE}
    return mpl.rc_context(
        defaults
        | {
            "font.family": "STIXGeneral",
            "mathtext.fontset": "stix",
            "font.size": 10,
            "axes.titlesize": 10,
            "axes.linewidth": 0.6,
            "xtick.direction": "in",
            "ytick.direction": "in",
            "legend.frameon": False,
            "legend.columnspacing": 1.3,
            "figure.constrained_layout.use": True,
            "agg.path.chunksize": 10_000,
            "pdf.fonttype": 42,
        }
    )


class Sheet(Figure):
    """A figure that keeps the style wherever it is drawn, and that a notebook can show."""

    def draw(self, renderer: Any) -> None:
        with applied():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):  # journals refuse Type 3
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(stream := io.BytesIO(), format="png", dpi=90)
        return stream.getvalue()


def plain_text(value: Any) -> str:
    """Safe for matplotlib, which reads a pair of $ as mathematics."""
    if value is None:
        return "none"
    return (f"{value:g}" if isinstance(value, float) else str(value)[:48]).replace("$", r"\$")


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
