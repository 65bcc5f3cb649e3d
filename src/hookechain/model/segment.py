"""A run of equal particles, and the parameters of force laws."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from hookechain.errors import InputError
from hookechain.model.forces import RESERVED
from hookechain.model.per_particle import (
    MAX_PARTICLES,
    Coefficient,
    Coefficients,
    Material,
    Strength,
)
from hookechain.model.value import Value, Whole


class Frozen(dict[str, Any]):
    """A value must have a hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _checked_names(parameters: dict[str, Any]) -> dict[str, Any] | None:
    for name in parameters:
        if not name.isidentifier() or name in RESERVED:
            taken = ", ".join(RESERVED)
            raise InputError(f"{name!r:.40} cannot name a parameter: use a word other than {taken}")
    return Frozen(sorted(parameters.items())) or None


Parameters = Annotated[dict[str, Coefficient], AfterValidator(_checked_names)]
ParametersAlong = Annotated[dict[str, Coefficients], AfterValidator(_checked_names)]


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
