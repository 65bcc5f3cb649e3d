"""A value for each particle: the forms in which one can be given, and the one reader of them.

It is a number, a list, a formula in the particle's number n, random values, or a file. In Python it
may also be an array, a function of n, or a mapping or a series with the particles' numbers as keys.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, PlainSerializer, WrapValidator, model_validator

from hookechain.errors import InputError
from hookechain.inputs.table_file import FoundFile, read_values, shown_name
from hookechain.model import Floats
from hookechain.model.formula import values_along
from hookechain.model.value import Real, Value, Whole

MAX_PARTICLES = 10_000_000
_Seed = Annotated[Whole, Field(ge=0, lt=2**64)]


@lru_cache(maxsize=8)
def _uniform_numbers(key: str, seed: int, count: int) -> Floats:
    """Each is a hash of its number. So no library matters, and a longer chain starts alike."""
    start = f"{key}/{seed}/".encode()
    hashes = b"".join(hashlib.sha256(b"%s%d" % (start, index)).digest() for index in range(count))
    return np.asarray((np.frombuffer(hashes, ">u8")[::4] >> 11) / 2**53)


class RandomValues(Value):
    """Spread evenly between two limits."""

    uniform: tuple[Real, Real]
    seed: _Seed = 1

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.uniform[0] > self.uniform[1]:
            raise InputError("give the lower limit first", "uniform")
        return self

    @property
    def possible(self) -> tuple[float, ...]:
        return self.uniform

    def of(self, numbers: Floats) -> Floats:
        low, high = self.uniform
        return low + (high - low) * numbers


class RandomChoice(Value):
    """One of some values, each as likely as its weight."""

    choice: Annotated[tuple[Real, ...], Field(min_length=1)]
    weights: tuple[Annotated[Real, Field(ge=0, le=1e30)], ...] | None = None
    seed: _Seed = 1

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights is not None and (
            len(self.weights) != len(self.choice) or not any(self.weights)
        ):
            raise InputError("give one for each value of the choice, and not all 0", "weights")
        return self

    @property
    def possible(self) -> tuple[float, ...]:
        return self.choice

    def of(self, numbers: Floats) -> Floats:
        sums = np.cumsum(self.weights or np.ones(len(self.choice)))
        return np.array(self.choice)[np.searchsorted(sums / sums[-1], numbers, side="right")]


class FileValues(Value):
    """It holds the numbers that were read, so a job needs no file, and an edit reruns it."""

    file: str
    columns: tuple[str | int, str | int] | None = None
    values: tuple[float, ...]
    sites: tuple[float, ...] | None = None  # if the file has them

    @model_validator(mode="before")
    @classmethod
    def _load(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "values" in data:
            return data
        file, columns = data["file"], data.get("columns")
        written, path = file if isinstance(file, FoundFile) else (str(file), str(file))
        if columns is not None and not (isinstance(columns, list | tuple) and len(columns) == 2):
            raise InputError("expected [site, value], as names or as numbers from 1", "columns")
        try:
            sites, values = read_values(path, (columns[0], columns[1]) if columns else None)
        except InputError as error:
            raise InputError(error.message, "file") from None
        return data | {"file": shown_name(written), "values": values, "sites": sites}


class _Keyed(NamedTuple):
    """A mapping or a series, until the chain's particles are known."""

    sites: list[Any]
    values: tuple[float, ...]
    may_be_row_numbers: bool


_FORMS: dict[str, type[Value]] = {
    "uniform": RandomValues,
    "choice": RandomChoice,
    "file": FileValues,
}


def _any_form(given: Any, as_number: Callable[[Any], float]) -> Any:
    if isinstance(given, str):
        with suppress(ValueError):
            given = float(given)
        return given if isinstance(given, str) else as_number(given)
    if isinstance(given, Mapping) and not all(str(key).lstrip("-").isdecimal() for key in given):
        named = [form for name, form in _FORMS.items() if given.get(name) is not None]
        if len(named) != 1:
            raise InputError(
                "expected one of the keys uniform, choice and file, or the particles' numbers"
            )
        given = named[0].model_validate(dict(given))
    if isinstance(given, RandomValues | RandomChoice):
        for value in given.possible:
            as_number(value)
    if callable(given) or isinstance(given, Value):
        return given
    if hasattr(given, "items"):
        sites = list(given.keys())
        is_mapping = isinstance(given, Mapping)
        values = tuple(map(as_number, given.values() if is_mapping else given.to_numpy()))
        is_unnamed = not is_mapping and getattr(given.index, "name", None) is None
        return _Keyed(sites, values, is_unnamed and sites == list(range(len(sites))))
    if isinstance(given, Iterable) and getattr(given, "ndim", None) != 0:
        return tuple(map(as_number, islice(given, MAX_PARTICLES + 1)))
    return as_number(given)


def _as_written(given: Any) -> Any:
    return given.model_dump(mode="json", exclude_none=True) if isinstance(given, Value) else given


class Limits(NamedTuple):
    low: float
    high: float

    @property
    def number(self) -> Any:
        """The type of a field that is one number."""
        return Annotated[Real, Field(ge=self.low, le=self.high)]

    @property
    def any_form(self) -> Any:
        """The type of a field that may differ from particle to particle."""
        return Annotated[self.number, WrapValidator(_any_form), PlainSerializer(_as_written)]


MATERIAL, STRENGTH = Limits(1e-12, 1e12), Limits(0, 1e12)
COEFFICIENT, MOTION = Limits(-1e12, 1e12), Limits(-1e15, 1e15)
if TYPE_CHECKING:
    Material = float
    Strength = float
    Coefficient = float
    Materials = Any
    Strengths = Any
    Coefficients = Any
    Motions = Any
else:
    Material, Strength, Coefficient = MATERIAL.number, STRENGTH.number, COEFFICIENT.number
    Materials, Strengths = MATERIAL.any_form, STRENGTH.any_form
    Coefficients, Motions = COEFFICIENT.any_form, MOTION.any_form


def varies(given: Any) -> bool:
    """Whether it is given particle by particle."""
    return not isinstance(given, float | None)


def _in_order(keys: Iterable[Any], values: tuple[float, ...], sites: range) -> tuple[float, ...]:
    try:
        by_site = dict(zip(map(float, keys), values, strict=True))
    except (TypeError, ValueError):
        by_site = {}
    if len(values) != len(sites) or by_site.keys() != set(sites):
        raise InputError(
            f"its keys must be the particles' numbers, {sites[0]} to {sites[-1]}, each of them once"
        )
    return tuple(by_site[site] for site in sites)


def _of_function(function: Callable[[Any], Any], sites: range) -> Floats:
    """It gets all the numbers at once, or else one at a time."""
    with suppress(Exception):  # a real fault comes again below
        values = np.array(function(np.arange(sites.start, sites.stop, dtype=float)), dtype=float)
        if values.shape == (len(sites),):
            return values
    try:
        return np.array([function(n) for n in sites], dtype=float)
    except Exception as error:
        raise InputError(f"the function failed with {type(error).__name__}: {error}") from error


def values_of(given: Any, key: str, sites: range) -> Floats:
    """One for each of these particles. Two keys with one seed get independent random values."""
    if isinstance(given, str):
        values = values_along(given, "n", sites)
    elif isinstance(given, RandomValues | RandomChoice):
        values = given.of(_uniform_numbers(key, given.seed, len(sites)))
    elif isinstance(given, FileValues):
        values = np.array(
            _in_order(given.sites, given.values, sites) if given.sites else given.values
        )
    elif isinstance(given, _Keyed):
        in_order = given.may_be_row_numbers
        values = np.array(given.values if in_order else _in_order(given.sites, given.values, sites))
    else:
        values = _of_function(given, sites) if callable(given) else np.array(given, dtype=float)
    if values.shape not in ((), (len(sites),)):
        raise InputError(f"has {values.size:,} values for {len(sites):,} particles")
    return np.broadcast_to(values, len(sites))


def checked(given: Any, key: str, sites: range, limits: Limits) -> Any:
    """For these particles. What only Python can hold becomes a list, which can be stored."""
    if not varies(given):
        return given
    try:
        values = values_of(given, key, sites)
    except InputError as error:
        raise InputError(error.message, key) from error.__cause__
    if len(wrong := np.flatnonzero(~((limits.low <= values) & (values <= limits.high)))):
        raise InputError(
            f"is {values[wrong[0]]:g} on particle {sites[wrong[0]]}, and must be finite, from "
            f"{limits.low:g} to {limits.high:g}",
            key,
        )
    return tuple(values.tolist()) if callable(given) or isinstance(given, _Keyed) else given
