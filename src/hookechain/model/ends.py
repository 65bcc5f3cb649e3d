"""What holds an open chain's first and last particle."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, PlainSerializer, WrapValidator, model_validator

from hookechain.errors import InputError
from hookechain.model.per_particle import Strength
from hookechain.model.value import Real, Value, as_it_is, suggestion

EndName = Literal["free", "fixed", "absorbing"]


def _or_bond(spring: Any, as_number: Callable[[Any], float]) -> Any:
    return spring if isinstance(spring, str) and spring == "bond" else as_number(spring)


def _or_formula(drive: Any, as_number: Callable[[Any], float]) -> Any:
    return drive if isinstance(drive, str) else as_number(drive)


if TYPE_CHECKING:
    _Spring = Any
    _InTime = Any
else:
    _InTime = Annotated[Real, WrapValidator(_or_formula), PlainSerializer(as_it_is)]
    _Spring = Annotated[Strength, WrapValidator(_or_bond), PlainSerializer(as_it_is)]


class End(Value):
    """A linear spring and a dashpot from the last particle to a wall.

    The spring "bond" is one more of the chain's own bonds. A temperature makes the dashpot a
    Langevin bath. `force` acts on that particle, and `wall` is the wall's displacement. Both are
    formulas in t.
    """

    spring: _Spring = 0.0
    damping: Real = Field(default=0.0, ge=0, le=1e12)
    temperature: Annotated[Real, Field(ge=0, le=1e30)] | None = None
    force: _InTime | None = None
    wall: _InTime | None = None

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if self.temperature is not None and not self.damping:
            raise InputError(
                "a bath acts through its dashpot: give a damping above 0", "temperature"
            )
        if self.wall and self.free:
            raise InputError("nothing is attached to this wall: give a spring or a damping", "wall")
        return self

    @property
    def free(self) -> bool:
        return not (self.spring or self.damping)


def _end(data: Any, *more: str) -> Any:
    names = (*get_args(EndName), *more)
    if isinstance(data, dict):
        return End.model_validate(data)
    if not (isinstance(data, End) or (isinstance(data, str) and data in names)):
        hint = suggestion(data, names)
        raise InputError(
            f"{data!r:.40} is not {{spring, damping, …}} or the name of an end; {hint}"
        )
    return data


class Ends(Value):
    """An open chain's two ends, where they differ."""

    left: Annotated[EndName | End, BeforeValidator(_end)] = "free"
    right: Annotated[EndName | End, BeforeValidator(_end)] = "free"


def any_ends(data: Any) -> Any:
    if isinstance(data, dict) and "periodic" in (*data, *map(str, data.values())):
        raise InputError("a ring is `ends: periodic` alone. It has no end to hold or to drive")
    if isinstance(data, dict) and not data.keys() & End.model_fields.keys():
        return Ends.model_validate(data)
    return data if isinstance(data, Ends) else _end(data, "periodic")


def wall_of(end: EndName | End, mass: float, spring: float, at_rest: Callable[[], float]) -> End:
    """In numbers, at a particle of this mass and spring. A named end matches the bond at rest."""
    if isinstance(end, End):
        return end.model_copy(update={"spring": spring}) if end.spring == "bond" else end
    if end == "free":
        return End()
    if not 0 < (stiffness := at_rest()) < math.inf:
        raise InputError(
            f"'{end}' matches the bond's stiffness at rest, and that is {stiffness:g}. Write the "
            "end as {spring, damping}, or as {spring: bond}",
            "ends",
        )
    if end == "fixed":
        return End(spring=stiffness)
    return End(damping=math.sqrt(mass * stiffness))
