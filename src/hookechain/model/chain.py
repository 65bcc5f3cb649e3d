"""The chain: its particles, springs and ends."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from hookechain.errors import InputError
from hookechain.model.value import Real, Value, Whole, remembered, suggestion

MAX_PARTICLES = 10_000_000
Material = Annotated[Real, Field(ge=1e-12, le=1e12)]
Strength = Annotated[Real, Field(ge=0, le=1e12)]
EndName = Literal["free", "fixed", "absorbing"]


class Segment(Value):
    """A run of equal particles. The spring from n to n+1 belongs to the segment of n."""

    particles: Whole = Field(ge=1, le=MAX_PARTICLES)
    stiffness: Material = 1.0
    mass: Material = 1.0


class End(Value):
    """A linear spring and a dashpot from the last particle to a wall.

    A temperature makes the dashpot a Langevin bath.
    """

    spring: Real = Field(default=0.0, ge=0, le=1e12)
    damping: Real = Field(default=0.0, ge=0, le=1e12)
    temperature: Annotated[Real, Field(ge=0, le=1e30)] | None = None

    @model_validator(mode="after")
    def _check_bath(self) -> Self:
        if self.temperature is not None and not self.damping:
            raise InputError(
                "a bath acts through its dashpot: give a damping above 0", "temperature"
            )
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
            f"{data!r:.40} is not {{spring, damping, temperature}} or the name of an end; {hint}"
        )
    return data


class Ends(Value):
    """An open chain's two ends, where they differ."""

    left: Annotated[EndName | End, BeforeValidator(_end)] = "free"
    right: Annotated[EndName | End, BeforeValidator(_end)] = "free"


def _ends(data: Any) -> Any:
    if isinstance(data, dict) and not data.keys() & End.model_fields.keys():
        return Ends.model_validate(data)
    return data if isinstance(data, Ends) else _end(data, "periodic")


def _wall(end: EndName | End, part: Segment) -> End:
    named = {
        "free": {},
        "fixed": {"spring": part.stiffness},
        "absorbing": {"damping": math.sqrt(part.mass * part.stiffness)},
    }
    return end if isinstance(end, End) else End(**named[end])


class Chain(Value):
    """A chain with the bond force c·r + beta·r³. Give `particles` or `segments`.

    Every particle also feels the forces -foundation·u and -friction·m·v.
    """

    particles: Annotated[Whole, Field(ge=2, le=MAX_PARTICLES)] | None = None
    mass: Material | None = None
    stiffness: Material | None = None
    segments: tuple[Segment, ...] | None = None
    repeat: Annotated[Whole, Field(ge=1, le=MAX_PARTICLES)] | None = None
    ends: Annotated[EndName | Literal["periodic"] | End | Ends, BeforeValidator(_ends)] = "free"
    beta: Real = Field(default=0.0, ge=-1e12, le=1e12)
    foundation: Strength | None = None
    friction: Strength | None = None

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.particles is None) == (self.segments is None):
            raise InputError("give exactly one of 'particles' and 'segments'")
        for key in "mass", "stiffness":
            if self.segments is not None and getattr(self, key):
                raise InputError("goes with 'particles'; give each segment its own", key)
        if not 2 <= self.size <= MAX_PARTICLES:
            raise InputError(
                f"a chain needs 2 to {MAX_PARTICLES:,} particles, got {self.size:,}",
                "repeat" if self.repeat else "segments",
            )
        return self

    @remembered
    def parts(self) -> tuple[Segment, ...]:
        """The segments, before they are repeated; a plain chain is one."""
        if self.particles is None:
            return self.segments or ()
        material = {"mass": self.mass or 1.0, "stiffness": self.stiffness or 1.0}
        return (Segment(particles=self.particles, **material),)

    @remembered
    def size(self) -> int:
        return (self.repeat or 1) * (self.particles or sum(part.particles for part in self.parts))

    @property
    def ring(self) -> bool:
        return self.ends == "periodic"

    @remembered
    def walls(self) -> tuple[End, End]:
        """What holds the first and the last particle; on a ring, nothing."""
        ends, parts = "free" if self.ends == "periodic" else self.ends, self.parts
        if isinstance(ends, Ends):
            return _wall(ends.left, parts[0]), _wall(ends.right, parts[-1])
        return _wall(ends, parts[0]), _wall(ends, parts[-1])

    @property
    def sites(self) -> range:
        """The particle numbers: from 0 on an open chain, from -N/2 on a ring."""
        first = -(self.size // 2) if self.ring else 0
        return range(first, first + self.size)

    @remembered
    def uniform(self) -> bool:
        return len({(part.stiffness, part.mass) for part in self.parts}) == 1

    @property
    def cell(self) -> int:
        """The number of particles after which the masses and springs repeat."""
        return 1 if self.uniform else self.size // (self.repeat or 1)

    @remembered
    def plain(self) -> bool:
        """Uniform, and a ring or with free ends: the paper's kind of chain."""
        free = all(wall.free for wall in self.walls)
        return self.uniform and free and not (self.foundation or self.friction)

    @property
    def has_bath(self) -> bool:
        """Whether an end's dashpot is warmer than zero."""
        ends = (self.ends.left, self.ends.right) if isinstance(self.ends, Ends) else (self.ends,)
        return any(isinstance(end, End) and end.temperature for end in ends)

    def without_baths(self) -> "Chain":
        """With the same dashpots, but no noise."""
        if not self.has_bath:
            return self
        left, right = (End(spring=wall.spring, damping=wall.damping) for wall in self.walls)
        return self.model_copy(update={"ends": Ends(left=left, right=right)})

    @remembered
    def sound_speed(self) -> float:
        """The largest sqrt(c/m), in particles per unit time. On a uniform chain it is ω_e."""
        return max(math.sqrt(part.stiffness / part.mass) for part in self.parts)

    @remembered
    def top_frequency(self) -> float:
        """Gershgorin's upper bound on the harmonic frequencies; 2·ω_e on a plain chain."""
        parts, (left, right) = self.parts, self.walls
        squares = [(left.spring + 2 * parts[0].stiffness) / parts[0].mass]
        for index, part in enumerate(parts):
            before = parts[index - 1].stiffness if index or self.ring or self.repeat else 0.0
            if part.particles > 1:
                before = max(before, part.stiffness)
            squares.append(2 * (before + part.stiffness) / part.mass)
        squares.append((right.spring + 2 * before) / parts[-1].mass)
        return math.sqrt(max(squares) + (self.foundation or 0) / min(part.mass for part in parts))

    @remembered
    def damping_rate(self) -> float:
        """The larger γ/m of the two ends."""
        (left, right), parts = self.walls, self.parts
        return max(left.damping / parts[0].mass, right.damping / parts[-1].mass)

    @property
    def fastest_damping(self) -> float:
        """The rate at which friction and a dashpot together can slow a particle."""
        return self.damping_rate + (self.friction or 0.0)

    @property
    def rate(self) -> float:
        """A bound on how fast a harmonic chain's state changes."""
        return self.top_frequency + self.fastest_damping
