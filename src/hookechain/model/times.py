"""When results are wanted: at snapshots, as their averages, and along a history."""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    WrapValidator,
    model_validator,
)

from hookechain.errors import InputError
from hookechain.model.value import ONE_OR_MANY, Real, Value, Whole, validated

MAX_TIME = 1e7
MAX_SAMPLES = 10_000_000
_MOST_SNAPSHOTS = 1_000_000
# The space-time map has so many rows and columns, and a row is a mean of so many instants at most.
MAP_TIMES, MAP_SITES, MAP_INSTANTS = 101, 400, 9

Time = Annotated[Real, Field(ge=0, le=MAX_TIME)]
AS_SET = AfterValidator(lambda values: tuple(sorted(set(values))))


def _is_infinity(time: Any) -> bool:
    """YAML's .inf stays text when it comes through --config, and so does JSON's Infinity."""
    return str(time).strip().lower().lstrip("+.") in ("inf", "infinity")


def _or_infinity(time: Any, as_finite: Callable[[Any], float]) -> float:
    return math.inf if _is_infinity(time) else as_finite(time)


def _none_if_infinity(time: Any) -> Any:
    return None if _is_infinity(time) else time


def _for_json(time: float) -> float | str:
    return "inf" if time == math.inf else time


_Snapshot = Annotated[
    Time, WrapValidator(_or_infinity), PlainSerializer(_for_json, when_used="json")
]
# None is for ever, however that was spelt.
Deadline = Annotated[
    Annotated[Real, Field(gt=0, le=MAX_TIME)] | None, BeforeValidator(_none_if_infinity)
]


def is_multiple(time: float, step: float) -> bool:
    """Within what rounding does to a float32, or to a long sum of doubles."""
    return abs(time - round(time / step) * step) <= min(2e-7 * time, 1e-3 * step) + 1e-14 * time


class History(Value):
    """Some particles at the times 0, every, 2·every, … up to `until`, but none before `since`."""

    sites: Annotated[tuple[Whole, ...], ONE_OR_MANY, Field(min_length=1), AS_SET]
    until: Real = Field(gt=0, le=MAX_TIME)
    every: Real = Field(ge=1e-9, le=MAX_TIME)
    since: Time | None = None

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if self.every > self.until:
            raise InputError(f"{self.every:g} is longer than until = {self.until:g}", "every")
        if self.count < 1:
            raise InputError(f"no multiple of {self.every:g} lies between it and until", "since")
        return self

    @property
    def interval(self) -> Fraction:
        """`every` as it was meant, so that three times 0.1 is 0.3, and three times 10/3 is 10."""
        simple = Fraction(self.every).limit_denominator(1000)
        return simple if float(simple) == self.every else Fraction(repr(self.every))

    def _multiple(self, time: float, inwards: Callable[[Fraction], int]) -> int:
        return (round if is_multiple(time, self.every) else inwards)(Fraction(time) / self.interval)

    @property
    def multiples(self) -> range:
        """Of `every`, at which it records."""
        first = self._multiple(self.since or 0.0, math.ceil)
        return range(first, self._multiple(self.until, math.floor) + 1)

    @property
    def count(self) -> int:
        return len(self.multiples)

    @property
    def last(self) -> float:
        return float(self.multiples[-1] * self.interval)


class _Range(Value):
    until: Real
    every: Real
    since: Real | None = None


def _if_range(given: Any) -> Any:
    """Its times are those of such a history."""
    if not isinstance(given, Mapping):
        return given
    history = validated(History, dict(validated(_Range, dict(given))) | {"sites": 0})
    if history.count > _MOST_SNAPSHOTS:
        raise InputError(f"{history.count:,} snapshots; a range may have {_MOST_SNAPSHOTS:,}")
    numerator, denominator = map(float, history.interval.as_integer_ratio())
    return [count * numerator / denominator for count in history.multiples]


Snapshots = Annotated[tuple[_Snapshot, ...], ONE_OR_MANY, BeforeValidator(_if_range), AS_SET]


class _Window(Value):
    over: Real = Field(gt=0, le=MAX_TIME)
    every: Real = Field(ge=1e-9, le=MAX_TIME)

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if not is_multiple(self.over, self.every) or self.count < 2:
            raise InputError(f"{self.over!r} is no multiple of every = {self.every!r}", "over")
        if self.count > MAX_SAMPLES:
            raise InputError(f"{self.count:,} samples; the limit is {MAX_SAMPLES:,}", "every")
        return self

    @property
    def count(self) -> int:
        return round(self.over / self.every) + 1


class Origins(_Window):
    """Each time becomes a lag, which is measured from the times 0, every, …, over."""


class Average(_Window):
    """A snapshot at t becomes the mean over the times t - over, t - over + every, …, t."""

    def times(self, snapshot: float) -> Iterator[float]:
        for back in reversed(range(self.count)):
            yield max(snapshot - back * self.every, 0.0)
