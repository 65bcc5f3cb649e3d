"""The chain: its particles, springs and ends."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hookechain.errors import InputError
from hookechain.model.value import Real, Value, Whole

MAX_PARTICLES = 10_000_000
Material = Annotated[Real, Field(ge=1e-12, le=1e12)]


class Segment(Value):
    """A run of equal particles. The spring from n to n+1 belongs to the segment of n."""

    particles: Whole = Field(ge=1, le=MAX_PARTICLES)
    stiffness: Material = 1.0
    mass: Material = 1.0


class Chain(Value):
    """A chain with the bond force c·r + beta·r³. Give `particles` or `segments`."""

    particles: Annotated[Whole, Field(ge=2, le=MAX_PARTICLES)] | None = None
    segments: tuple[Segment, ...] | None = None
    ends: Literal["free", "periodic"] = "free"
    beta: Real = Field(default=0.0, ge=-1e12, le=1e12)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.particles is None) == (self.segments is None):
            raise InputError("give exactly one of 'particles' and 'segments'")
        if not 2 <= self.size <= MAX_PARTICLES:
            raise InputError(
                f"a chain needs 2 to {MAX_PARTICLES:,} particles, got {self.size:,}", "segments"
            )
        return self

    @property
    def parts(self) -> tuple[Segment, ...]:
        """The segments; a plain chain is one."""
        if self.particles is not None:
            return (Segment(particles=self.particles),)
        return self.segments or ()

    @property
    def size(self) -> int:
        return self.particles or sum(part.particles for part in self.parts)

    @property
    def ring(self) -> bool:
        return self.ends == "periodic"

    @property
    def sites(self) -> range:
        """The particle numbers: from 0 on a free chain, from -N/2 on a ring."""
        first = -(self.size // 2) if self.ring else 0
        return range(first, first + self.size)

    @property
    def uniform(self) -> bool:
        return len({(part.stiffness, part.mass) for part in self.parts}) == 1

    @property
    def sound_speed(self) -> float:
        """The largest sqrt(c/m), in particles per unit time. On a uniform chain it is ω_e."""
        return max(math.sqrt(part.stiffness / part.mass) for part in self.parts)

    @property
    def top_frequency(self) -> float:
        """Gershgorin's upper bound on the harmonic frequencies; 2·ω_e on a uniform chain."""
        parts = self.parts
        squares = []
        for index, part in enumerate(parts):
            before = parts[index - 1].stiffness if index or self.ring else 0.0
            if part.particles > 1:
                before = max(before, part.stiffness)
            squares.append(2 * (before + part.stiffness) / part.mass)
        return math.sqrt(max(squares))
