"""Read a profile as Python users have it: an array, a function, a data frame or a series."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hookechain.errors import InputError
from hookechain.inputs.rows import ROUNDING, Rows
from hookechain.inputs.table_file import rows_of
from hookechain.inputs.table_layout import find_layout, plain_name
from hookechain.inputs.table_lines import Line, lines_of_columns, with_index
from hookechain.model import Floats
from hookechain.model.chain import Chain
from hookechain.model.profile import Profile, Table

AnyProfile: TypeAlias = Profile | ArrayLike | Callable[[Any], Any] | pd.DataFrame | pd.Series
_POSITIONS = ("position", "site", "x")


def read_profile(chain: Chain, profile: Any, key: str = "profile") -> Any:
    """A `Table` with these numbers. A shape, or its keys, is returned as it is.

    `key` is the name of the argument, for the messages.
    """
    if isinstance(profile, Profile | dict | str | None):
        return profile
    x = np.arange(chain.sites.start, chain.sites.stop, dtype=float)
    quantity = "power" if key == "source" else "temperature"
    if hasattr(profile, "to_pandas") and hasattr(profile, "columns"):  # a frame of polars or Arrow
        profile = profile.to_pandas()
    try:
        if isinstance(profile, pd.DataFrame):
            return Table(rows=_rows_of_frame(profile, quantity))
        if isinstance(profile, pd.Series) and not _is_by_particle(profile, chain):
            _refuse_row_numbers(profile)
            return Table(rows=_rows_of_series(profile, quantity))
        values = _sampled(profile, x) if callable(profile) else profile
        return Table(rows=np.c_[x, _checked(values, x, quantity)].tolist())
    except InputError as error:
        raise InputError(error.message, key) from error.__cause__


# Frames and series


def _chosen_columns(names: list[str], quantity: str) -> tuple[str, str] | None:
    """A frame has no key `columns`, so it may also say x, temp or T. A small t is a time."""
    plain = [plain_name(name) for name in names]
    place = next((name for name in _POSITIONS if name in plain), None)
    heats: list[str] = [name for name in (quantity, "temperature", "temp") if name in plain]
    heats += [name for name in names if plain_name(name) == "t" and name.startswith("T")]
    return (place, heats[0]) if place and heats else None


def _cells(column: pd.Series) -> list[Any]:
    return list(column.astype(float) if column.dtype == bool else column)


def _rows_of_frame(frame: pd.DataFrame, quantity: str, source: str = "the frame") -> Rows:
    """By the code that reads files, so that the same table is the same heat."""
    table = with_index(frame)
    names = [" ".join(str(name).split()) for name in table.columns]
    chosen = _chosen_columns(names, quantity)
    if not chosen and len(names) != 2:
        raise _unknown_columns(names, quantity)
    kept = list(range(len(names)))
    if chosen:  # the other columns may hold any text
        wanted = [plain_name(name) for name in chosen]
        kept = [index for index in kept if plain_name(names[index]) in wanted]
    lines = lines_of_columns([names[i] for i in kept], [_cells(table.iloc[:, i]) for i in kept])
    # A row of zeros stands for the data here, since a file's first rows may be taken for remarks.
    header = lines[0]
    zeros = Line(1, "\t".join("0" for _ in kept))
    try:
        layout = find_layout([header, zeros], chosen, source, quantity)
    except InputError:  # its advice, to give `columns`, is for files
        raise _unknown_columns(names, quantity) from None
    return rows_of(layout._replace(rows=lines[1:], offer=""), source, "row", quantity)


def _unknown_columns(names: list[str], quantity: str) -> InputError:
    return InputError(
        f"expected one column each named 'position' and '{quantity}', got {names!r:.200}"
    )


def _is_by_particle(series: pd.Series, chain: Chain) -> bool:
    """Whether it is only an array: a value for each particle, under pandas' own row numbers."""
    if chain.ring and plain_name(str(series.index.name)) in _POSITIONS:
        return False  # a ring's particles are not numbered from 0
    return bool(series.index.equals(pd.RangeIndex(chain.size)))


def _refuse_row_numbers(series: pd.Series) -> None:
    """A column that is taken out of a frame keeps the frame's row numbers as its index."""
    index = series.index
    is_column = series.name is not None or index.equals(pd.RangeIndex(len(index)))
    if index.name is None and index.dtype.kind == "i" and is_column:
        raise InputError(
            f"the series' index, {index.min()} to {index.max()}, may be its positions or only row "
            "numbers. Pass the whole frame, or name the index: series.rename_axis('position')"
        )


def _rows_of_series(series: pd.Series, quantity: str) -> Rows:
    columns = {"position": series.index.to_numpy(), "temperature": series.to_numpy()}
    return _rows_of_frame(pd.DataFrame(columns), quantity, "the series")


# Functions and arrays


def _sampled(function: Callable[[Any], Any], x: Floats) -> Any:
    """Its value at each particle. It gets a copy of the positions, which it may change."""
    try:
        values = function(x.copy())
        if np.shape(values) == x.shape:
            return values
    except Exception:  # a real fault comes again below, where the particle can be named
        pass
    # It was written for one number. If it made one of the whole array, that was a sum or a maximum.
    return [_value_at(function, position) for position in x.tolist()]


def _value_at(function: Callable[[Any], Any], position: float) -> Any:
    try:
        try:
            value = function(position)
        except (IndexError, TypeError):  # it may use the position as an index
            value = function(int(position))
    except Exception as error:
        raise InputError(
            f"the function failed at x = {position:g} with {type(error).__name__}: {error}"
        ) from error
    if np.ndim(value) != 0:
        raise InputError(f"the function gave {np.size(value)} values at x = {position:g}, not one")
    return value


def _masked(values: Any) -> Any:
    """Which of them are masked. numpy would turn those into whatever number lies underneath."""
    if isinstance(values, list | tuple):
        return [value is np.ma.masked for value in values]
    return np.ma.getmask(values)


def _checked(given: Any, x: Floats, quantity: str) -> Floats:
    """A finite number, from 0 up, for each particle."""
    masked = _masked(given)
    if np.shape(masked) == x.shape and np.any(masked):
        raise InputError(
            f"particle {x[np.argmax(masked)]:.0f} is masked. Say what it should be, as with "
            "numpy.ma.filled(values, 0)"
        )
    expected = f"expected a real number for each of the {len(x)} particles"
    try:
        values = np.asarray(given)
    except ValueError:
        raise InputError(f"{expected}, got lists of different lengths") from None
    if values.shape != x.shape or values.dtype.kind not in "biuf":
        raise InputError(
            f"{expected}, got {values.dtype} values of the shape {values.shape}. "
            f"For (position, {quantity}) pairs, use Table(rows=…)"
        )
    rounding = 1e-6 if values.dtype == np.float32 else ROUNDING
    values = values.astype(float)
    peak = values.max(initial=0.0, where=np.isfinite(values))
    if len(bad := np.flatnonzero(~np.isfinite(values) | (values < -rounding * peak))):
        raise InputError(f"particle {x[bad[0]]:.0f} has the {quantity} {values[bad[0]]}")
    # As for a Gaussian, tails that no double could add to the peak do not count as heat.
    return np.where(values > 1e-18 * peak, values, 0.0)
