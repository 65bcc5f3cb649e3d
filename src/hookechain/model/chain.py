"""The chain: its particles, forces and ends."""

import math
from bisect import bisect_left
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from hookechain.errors import InputError, only_words
from hookechain.model import forces
from hookechain.model.ends import End, EndName, Ends, any_ends, wall_of
from hookechain.model.forces import ForceLaw
from hookechain.model.frequency import SIGHT, LinearChain
from hookechain.model.materials import (
    MAX_DISORDERED,
    MAX_PARTICLES,
    Coefficient,
    Materials,
    Parameters,
    RandomValues,
    Segment,
    Strength,
)
from hookechain.model.stiffening import largest_stiffness
from hookechain.model.value import Real, Value, Whole, remembered

_MOST_KINDS = 32


class Chain(Value):
    """A chain with the bond force c·r + alpha·r² + beta·r³. Give `particles` or `segments`.

    `bond` is instead a bond's energy, as a formula in r or a name. Every particle also feels the
    forces -foundation·u and -friction·m·v, and has the energy `onsite`, a formula in u or a name.
    """

    particles: Annotated[Whole, Field(ge=2, le=MAX_PARTICLES)] | None = None
    mass: Materials | None = None
    stiffness: Materials | None = None
    segments: tuple[Segment, ...] | None = None
    repeat: Annotated[Whole, Field(ge=1, le=MAX_PARTICLES)] | None = None
    ends: Annotated[EndName | Literal["periodic"] | End | Ends, BeforeValidator(any_ends)] = "free"
    beta: Real = Field(default=0.0, ge=-1e12, le=1e12)
    foundation: Strength | None = None
    friction: Strength | None = None
    alpha: Coefficient | None = None
    bond: str | None = None
    onsite: str | None = None
    parameters: Parameters | None = None

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.particles is None) == (self.segments is None):
            raise InputError("give exactly one of 'particles' and 'segments'")
        for key in "mass", "stiffness":
            values = getattr(self, key)
            if self.segments is not None and values is not None:
                raise InputError("goes with 'particles'; give each segment its own", key)
            if isinstance(values, tuple | RandomValues) and (self.particles or 0) > MAX_DISORDERED:
                raise InputError(f"can differ on {MAX_DISORDERED:,} particles at most", key)
            if isinstance(values, tuple) and len(values) != self.particles:
                raise InputError(
                    f"has {len(values):,} values for {self.particles:,} particles", key
                )
        if not 2 <= self.size <= MAX_PARTICLES:
            raise InputError(
                f"a chain needs 2 to {MAX_PARTICLES:,} particles, got {self.size:,}",
                "repeat" if self.repeat else "segments",
            )
        self._check_laws()
        return self

    @only_words
    def _check_laws(self) -> None:
        if self.bond is not None and (self.is_set("alpha") or self.is_set("beta")):
            raise InputError("is the whole bond, and goes with neither alpha nor beta", "bond")
        for key in "bond", "onsite":
            if getattr(self, key) is None:
                continue
            try:
                law = getattr(self, f"{key}_law")
                law.written.check_at_rest(self.kinds_of(law))
            except InputError as error:
                raise InputError(error.message, key) from None
        if self.bond is not None:
            _ = self.walls  # a named end needs a bond that is stiff at rest

    @remembered
    def parts(self) -> tuple[Segment, ...]:
        """The segments, before they are repeated; a chain with `particles` is one."""
        if self.particles is None:
            return self.segments or ()
        if not self.disordered:
            mass, spring = self.mass or 1.0, self.stiffness or 1.0
            return (Segment(particles=self.particles, mass=mass, stiffness=spring),)
        pairs = zip(self._each("mass"), self._each("stiffness"), strict=True)
        return tuple(Segment(particles=1, mass=mass, stiffness=spring) for mass, spring in pairs)

    @property
    def disordered(self) -> bool:
        """Whether the masses or the springs are given particle by particle."""
        return any(isinstance(each, tuple | RandomValues) for each in (self.mass, self.stiffness))

    def _each(self, key: str) -> list[float]:
        values = getattr(self, key)
        count = self.particles or 0
        if isinstance(values, RandomValues):
            return values.drawn(key, count)
        return list(values) if isinstance(values, tuple) else [values or 1.0] * count

    def constant(self, part: Segment, key: str) -> float:
        """Such as "beta" or "parameters.g": the segment's own, or else the chain's."""
        if name := key.partition("parameters.")[2]:
            known = (self.parameters or {}) | (part.parameters or {})
            if name not in known:
                raise InputError(f"{name} needs a value in the chain, or in every segment")
            return known[name]
        own: float | None = getattr(part, key)
        return (getattr(self, key) or 0.0) if own is None else own

    def is_set(self, key: str) -> bool:
        """Whether alpha, beta or the foundation is not 0 somewhere."""
        if self.segments is None:
            return bool(getattr(self, key))
        return any(self.constant(part, key) for part in self.segments)

    @remembered
    def pinned(self) -> bool:
        """Whether any particle has a foundation."""
        return self.is_set("foundation")

    @property
    def parameter_names(self) -> tuple[str, ...]:
        owners: list[Any] = [self, *(self.segments or ())]
        return tuple(sorted({name for each in owners for name in each.parameters or ()}))

    @property
    def bond_law(self) -> ForceLaw:
        if self.bond is not None:
            return forces.from_formula("bond", self.bond, self.parameter_names, False)
        return forces.POLYNOMIAL if self._is_polynomial else forces.HOOKE

    @remembered
    def _is_polynomial(self) -> bool:
        return self.is_set("alpha") or self.is_set("beta")

    @property
    def onsite_law(self) -> ForceLaw | None:
        """With the foundation."""
        if self.onsite is not None:
            return forces.from_formula("onsite", self.onsite, self.parameter_names, self.pinned)
        return forces.FOUNDATION if self.pinned else None

    @property
    def harmonic(self) -> bool:
        return self.bond_law.harmonic and self.onsite is None

    def _given_constants(self) -> dict[str, frozenset[float]]:
        """The values of each key that a formula may ignore: parameters, and a stiffness but 1."""
        owners: list[Any] = [self, *(self.segments or ())]
        tables = [owner.parameters or {} for owner in owners]
        given = {
            f"parameters.{name}": frozenset(table[name] for table in tables if name in table)
            for name in self.parameter_names
        }
        stiffnesses = frozenset(part.stiffness for part in self.parts)
        return given if stiffnesses == {1} else given | {"stiffness": stiffnesses}

    def _is_used(self, key: str) -> bool:
        return any(law and key in law.constants for law in (self.bond_law, self.onsite_law))

    def used_constants(self) -> set[tuple[str, frozenset[float]]]:
        return {item for item in self._given_constants().items() if self._is_used(item[0])}

    def unused_keys(self, inherited: Collection[tuple[str, frozenset[float]]] = ()) -> list[str]:
        """Those that no force law uses. `inherited` are the `used_constants` of earlier chains."""
        if self.bond is None and not self.parameter_names:
            return []
        return [
            key
            for key, values in self._given_constants().items()
            if not self._is_used(key) and (key, values) not in {*inherited, *self._inherited}
        ]

    @remembered
    def _inherited(self) -> set[tuple[str, frozenset[float]]]:
        """What was of use in the chains of which this one is a copy."""
        return set()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        if copy.unused_keys():
            copy._inherited.update(self._inherited, self.used_constants())
        return copy

    def constants_of(self, law: ForceLaw, part: Segment) -> tuple[float, ...]:
        return tuple(self.constant(part, key) for key in law.constants)

    def kinds_of(self, law: ForceLaw) -> list[tuple[float, ...]]:
        """Its different constants along the chain. Of very many, a few stand for all."""
        kinds = sorted({self.constants_of(law, part) for part in self.parts})
        return kinds if len(kinds) <= _MOST_KINDS else [*kinds[:: len(kinds) // 8], kinds[-1]]

    def _stiffest(self, law: ForceLaw | None, energy: float) -> list[float]:
        """For each part, the most that this law's stiffness can be with so much energy."""
        if law is None:
            return [0.0] * len(self.parts)
        own = [self.constants_of(law, part) for part in self.parts]
        if law.harmonic:
            return [constants[0] for constants in own]
        kinds = self.kinds_of(law)
        found = [largest_stiffness(law, kind, energy) for kind in kinds]
        return [found[bisect_left(kinds, constants)] for constants in own]

    @remembered
    def size(self) -> int:
        return (self.repeat or 1) * (self.particles or sum(part.particles for part in self.parts))

    @property
    def ring(self) -> bool:
        return self.ends == "periodic"

    @remembered
    def walls(self) -> tuple[End, End]:
        """What holds the first and the last particle; on a ring, nothing."""
        left, right = self._each_end
        at_rest = self._stiffness_at_rest
        return wall_of(left, self.parts[0], at_rest), wall_of(right, self.parts[-1], at_rest)

    def _stiffness_at_rest(self, part: Segment) -> float:
        law = self.bond_law
        with np.errstate(all="ignore"):
            found = float(law.functions.stiffness(np.float64(0), *self.constants_of(law, part)))
        # A formula's rounding must not move the end away from that of the same harmonic chain.
        return part.stiffness if math.isclose(found, part.stiffness, rel_tol=1e-12) else found

    @property
    def _each_end(self) -> tuple[EndName | End, EndName | End]:
        ends = "free" if self.ends == "periodic" else self.ends
        return (ends.left, ends.right) if isinstance(ends, Ends) else (ends, ends)

    @property
    def bonded_walls(self) -> tuple[bool, bool]:
        """Whether each wall is tied by an anharmonic bond, and not by a linear spring."""
        left, right = (isinstance(end, End) and end.spring == "bond" for end in self._each_end)
        return left and not self.bond_law.harmonic, right and not self.bond_law.harmonic

    @property
    def sites(self) -> range:
        """The particle numbers: from 0 on an open chain, from -N/2 on a ring."""
        first = -(self.size // 2) if self.ring else 0
        return range(first, first + self.size)

    @remembered
    def uniform(self) -> bool:
        kinds = {
            (part.stiffness, part.mass, self.constant(part, "foundation")) for part in self.parts
        }
        return len(kinds) == 1

    @property
    def cell(self) -> int:
        """The number of particles after which the masses and springs repeat."""
        return 1 if self.uniform else self.size // (self.repeat or 1)

    @remembered
    def as_in_paper(self) -> bool:
        """Uniform, and a ring or with free ends: the paper's kind of chain."""
        free = all(wall.free for wall in self.walls)
        return self.uniform and free and not (self.pinned or self.friction)

    @property
    def has_bath(self) -> bool:
        """Whether an end's dashpot is warmer than zero."""
        return any(isinstance(end, End) and end.temperature for end in self._each_end)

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
        """A close upper bound on the frequencies at rest; 2·ω_e on a long uniform chain."""
        return self.stiffened(0.0).top_frequency()

    def stiffened(self, energy: float) -> LinearChain:
        """With each bond and on-site force as stiff as this energy can make it.

        Long runs of equal particles are cut short, which changes none of its frequencies' bounds.
        """
        most = 2 * SIGHT + 1
        counts = [min(part.particles, most) for part in self.parts]
        repeat = min(self.repeat or 1, most // sum(counts) + 3)
        by_part = (
            [part.mass for part in self.parts],
            self._stiffest(self.bond_law, energy),
            self._stiffest(self.onsite_law, energy),
        )
        mass, springs, ground = np.tile(np.repeat(by_part, counts, axis=1), repeat)
        left, right = springs[-1], springs[-1]
        if not self.ring:
            left = springs[0] if self.bonded_walls[0] else self.walls[0].spring
            right = springs[-1] if self.bonded_walls[1] else self.walls[1].spring
        return LinearChain(mass, np.r_[left, springs[:-1], right], ground, self.ring)

    @remembered
    def damping_rate(self) -> float:
        """The larger γ/m of the two ends."""
        left, right = self.walls
        parts = self.parts
        return max(left.damping / parts[0].mass, right.damping / parts[-1].mass)

    @property
    def fastest_damping(self) -> float:
        """The rate at which friction and a dashpot together can slow a particle."""
        return self.damping_rate + (self.friction or 0.0)

    @property
    def rate(self) -> float:
        """A bound on how fast a harmonic chain's state changes."""
        return self.top_frequency + self.fastest_damping


@only_words
def unused_key(key: str) -> InputError:
    """The refusal of one of a chain's `unused_keys`."""
    name = key.removeprefix("parameters.")
    if key == "stiffness":
        advice = "Write c in the bond's formula, or leave the stiffness out"
    elif name in Chain.model_fields:
        advice = f"To set the chain's own {name}, write it outside of `parameters`"
    else:
        advice = f"Write {name} in the formula of `bond` or `onsite`, or leave it out"
    return InputError(f"no force law uses it. {advice}", f"chain.{key}")
