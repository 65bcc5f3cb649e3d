"""What a chain is made of: segments, and masses or springs that differ at every particle."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, PlainSerializer, WrapValidator, model_validator

from hookechain.errors import InputError
from hookechain.model.forces import RESERVED
from hookechain.model.value import Real, Value, Whole

MAX_PARTICLES = 10_000_000
Material = Annotated[Real, Field(ge=1e-12, le=1e12)]
Strength = Annotated[Real, Field(ge=0, le=1e12)]
MAX_DISORDERED = 1_000_000
Coefficient = Annotated[Real, Field(ge=-1e12, le=1e12)]


class _Frozen(dict[str, float]):
    """A value must have a hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _checked_names(parameters: dict[str, float]) -> dict[str, float] | None:
    for name in parameters:
        if not name.isidentifier() or name in RESERVED:
            taken = ", ".join(RESERVED)
            raise InputError(f"{name!r:.40} cannot name a parameter: use a word other than {taken}")
    return _Frozen(sorted(parameters.items())) or None


Parameters = Annotated[dict[str, Coefficient], AfterValidator(_checked_names)]


class Segment(Value):
    """A run of equal particles. The spring from n to n+1 belongs to the segment of n.

    The last four keys take the place of the chain's own.
    """

    particles: Whole = Field(ge=1, le=MAX_PARTICLES)
    stiffness: Material = 1.0
    mass: Material = 1.0
    alpha: Coefficient | None = None
    beta: Coefficient | None = None
    foundation: Strength | None = None
    parameters: Parameters | None = None


class RandomValues(Value):
    """A value for each particle, spread evenly between two limits."""

    uniform: tuple[Material, Material]
    seed: Whole = Field(default=1, ge=0, lt=2**64)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.uniform[0] > self.uniform[1]:
            raise InputError("give the lower limit first", "uniform")
        return self

    def drawn(self, key: str, count: int) -> list[float]:
        """Each is a hash of its number. So no library matters, and a longer chain starts alike."""
        low, high = self.uniform
        texts = (f"{key}/{self.seed}/{index}".encode() for index in range(count))
        bits = (int.from_bytes(hashlib.sha256(text).digest()[:8]) >> 11 for text in texts)
        return [low + (high - low) * each / 2**53 for each in bits]


def _one_or_many(value: Any, as_one: Callable[[Any], float]) -> Any:
    if isinstance(value, RandomValues | Mapping):
        return RandomValues.model_validate(value)
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return as_one(value)
    return tuple(as_one(each) for each in islice(value, MAX_DISORDERED + 1))


def _as_written(value: Any) -> Any:
    return value.model_dump(mode="json") if isinstance(value, RandomValues) else value


if TYPE_CHECKING:
    Materials = Any
else:  # one number for all particles, a list with one for each, or random values
    Materials = Annotated[Material, WrapValidator(_one_or_many), PlainSerializer(_as_written)]
