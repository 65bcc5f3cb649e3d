"""The chain: its particles, forces and ends."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from hookechain.errors import InputError, only_words
from hookechain.model import Floats, Ints, forces, per_particle
from hookechain.model.ends import End, EndName, Ends, any_ends, wall_of
from hookechain.model.forces import ForceLaw
from hookechain.model.frequency import SIGHT, LinearChain
from hookechain.model.per_particle import (
    COEFFICIENT,
    MATERIAL,
    MAX_PARTICLES,
    STRENGTH,
    Coefficients,
    Materials,
    Strength,
    Strengths,
)
from hookechain.model.segment import Frozen, ParametersAlong, Segment
from hookechain.model.stiffening import Constants, Kinds, kinds_among, largest_stiffness
from hookechain.model.value import Value, Whole, remembered

MAX_DISORDERED = 1_000_000
_LIMITS = {"mass": MATERIAL, "stiffness": MATERIAL, "foundation": STRENGTH}
_DEFAULTS = {"mass": 1.0, "stiffness": 1.0, "foundation": 0.0, "alpha": 0.0, "beta": 0.0}


class Chain(Value):
    """A chain with the bond force c·r + alpha·r² + beta·r³. Give `particles` or `segments`.

    `bond` is instead a bond's energy, as a formula in r or a name. Every particle also feels the
    forces -foundation·u and -friction·m·v, and has the energy `onsite`, a formula in u or a name.
    Each of these constants but the friction may differ from particle to particle.
    """

    particles: Annotated[Whole, Field(ge=2, le=MAX_PARTICLES)] | None = None
    mass: Materials | None = None
    stiffness: Materials | None = None
    segments: tuple[Segment, ...] | None = None
    repeat: Annotated[Whole, Field(ge=1, le=MAX_PARTICLES)] | None = None
    ends: Annotated[EndName | Literal["periodic"] | End | Ends, BeforeValidator(any_ends)] = "free"
    beta: Coefficients = 0.0
    foundation: Strengths | None = None
    friction: Strength | None = None
    alpha: Coefficients | None = None
    bond: str | None = None
    onsite: str | None = None
    parameters: ParametersAlong | None = None

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.particles is None) == (self.segments is None):
            raise InputError("give exactly one of 'particles' and 'segments'")
        for key in "mass", "stiffness":
            if self.segments is not None and getattr(self, key) is not None:
                raise InputError("goes with 'particles'; give each segment its own", key)
        if not 2 <= self.size <= MAX_PARTICLES:
            raise InputError(
                f"a chain needs 2 to {MAX_PARTICLES:,} particles, got {self.size:,}",
                "repeat" if self.repeat else "segments",
            )
        self._check_values()
        self._check_laws()
        return self

    def _check_values(self) -> None:
        """Those that differ along the chain. They describe one cell, if the chain repeats it."""
        found = {}
        for key in filter(self.varies, self.constant_keys):
            if len(self._first_cell) > MAX_DISORDERED:
                raise InputError(f"can differ on {MAX_DISORDERED:,} particles at most", key)
            limits = _LIMITS.get(key, COEFFICIENT)
            found[key] = per_particle.checked(_given(self, key), key, self._first_cell, limits)
        # The chain is still being built, so a function can yet give way to its values.
        vars(self).update({key: found[key] for key in found.keys() & _DEFAULTS.keys()})
        if self.parameters:
            given = self.parameters.items()
            vars(self)["parameters"] = Frozen(
                {n: found.get(f"parameters.{n}", v) for n, v in given}
            )

    @only_words
    def _check_laws(self) -> None:
        if self.bond is not None and (self.is_set("alpha") or self.is_set("beta")):
            raise InputError("is the whole bond, and goes with neither alpha nor beta", "bond")
        for key in "bond", "onsite":
            if getattr(self, key) is None:
                continue
            try:
                law = getattr(self, f"{key}_law")
                law.written.check_at_rest(self.constants_of(law))
            except InputError as error:
                raise InputError(error.message, key) from None
        if self.bond is not None:
            _ = self.walls  # a named end needs a bond that is stiff at rest

    @property
    def constant_keys(self) -> list[str]:
        return [*_DEFAULTS, *(f"parameters.{name}" for name in self.parameter_names)]

    def varies(self, key: str) -> bool:
        """Whether one of those is given particle by particle."""
        return per_particle.varies(_given(self, key))

    @remembered
    def disordered(self) -> bool:
        return any(map(self.varies, self.constant_keys))

    @property
    def differing_keys(self) -> list[str]:
        """Those whose values are worth listing. Masses and springs are listed together."""
        used = [key for key in self.constant_keys if key in _DEFAULTS or self.uses(key)]
        found = {key for key in used if self.varies(key) or np.ptp(self.values(key))}
        materials = {"mass", "stiffness"}
        return [key for key in used if key in found or (key in materials and found & materials)]

    @property
    def _first_cell(self) -> range:
        return self.sites[: self.size // (self.repeat or 1)]

    @remembered
    def counts(self) -> Ints:
        """The lengths of the runs of equal particles, before the chain repeats them."""
        if self.disordered:
            return np.ones(len(self._first_cell), np.int64)
        return np.array(
            [each.particles for each in self.segments or ()] or [self.size // (self.repeat or 1)]
        )

    @remembered
    def _values(self) -> dict[str, Floats]:
        return {}

    def values(self, key: str) -> Floats:
        """Of "beta" or "parameters.g", say, in each of those runs. A segment's own value wins."""
        if key not in self._values:
            given = _given(self, key)
            given = _DEFAULTS.get(key, np.nan) if given is None else given
            sites = self._first_cell if self.disordered else range(len(self.counts))
            found = per_particle.values_of(given, key, sites)
            if self.segments:
                own = np.array([_given(each, key) for each in self.segments], dtype=float)
                own = own.repeat(
                    [each.particles for each in self.segments] if self.disordered else 1
                )
                found = np.where(np.isnan(own), found, own)
            if np.isnan(found).any():
                name = key.removeprefix("parameters.")
                raise InputError(f"{name} needs a value in the chain, or in every segment")
            self._values[key] = found
        return self._values[key]

    def at_end(self, key: str, end: int = 0) -> float:
        """That of the first particle (0), or of the last (-1)."""
        return float(self.values(key)[end])

    def is_set(self, key: str) -> bool:
        """Whether alpha, beta or the foundation is not 0 somewhere."""
        return bool(self.values(key).any())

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

    def uses(self, key: str) -> bool:
        """Whether a force law has this constant."""
        return any(law and key in law.constants for law in (self.bond_law, self.onsite_law))

    @remembered
    def originals(self) -> list["Chain"]:
        """The chains of which this is a copy, and whose keys it may have inherited."""
        return []

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        state["__dict__"]["_found_originals"] = self.originals  # they cannot be found again
        return state

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        if update and (copy.bond or copy.parameter_names):
            copy.originals.extend([self, *self.originals])
        return copy

    def constants_of(self, law: ForceLaw) -> list[Floats]:
        return [self.values(key) for key in law.constants]

    @remembered
    def _kinds(self) -> dict[ForceLaw, Kinds]:
        return {}

    def _kinds_along(self, law: ForceLaw) -> Kinds:
        if law not in self._kinds:
            self._kinds[law] = kinds_among(self.constants_of(law), len(self.counts))
        return self._kinds[law]

    def kinds_of(self, law: ForceLaw) -> list[Constants]:
        """Its different constants along the chain. Of very many, a few stand for all."""
        return self._kinds_along(law).kinds

    def by_kind(self, law: ForceLaw, find: Callable[[Constants], float]) -> Floats:
        """A number for each run, from its constants. Of very many kinds, it is the largest."""
        kinds, which = self._kinds_along(law)
        found = np.array([find(kind) for kind in kinds])
        return np.full(len(self.counts), found.max()) if which is None else found[which]

    def _stiffest(self, law: ForceLaw | None, energy: float) -> Floats:
        """For each run, the most that this law's stiffness can be with so much energy."""
        if law is None:
            return np.zeros(len(self.counts))
        if law.harmonic:
            return self.constants_of(law)[0]
        return self.by_kind(law, partial(largest_stiffness, law, energy=energy))

    @remembered
    def size(self) -> int:
        return (self.repeat or 1) * (
            self.particles or sum(each.particles for each in self.segments or ())
        )

    @property
    def ring(self) -> bool:
        return self.ends == "periodic"

    @remembered
    def walls(self) -> tuple[End, End]:
        """What holds the first and the last particle; on a ring, nothing."""
        left, right = self._each_end
        return self._wall(left, 0), self._wall(right, -1)

    def _wall(self, given: EndName | End, end: int) -> End:
        mass, spring = self.at_end("mass", end), self.at_end("stiffness", end)

        def stiffness_at_rest() -> float:
            law = self.bond_law
            constants = [row[end] for row in self.constants_of(law)]
            found = float(law.functions.stiffness(0.0, *constants))
            # A formula's rounding must not move the end away from that of the same harmonic chain.
            return spring if math.isclose(found, spring, rel_tol=1e-12) else found

        return wall_of(given, mass, spring, stiffness_at_rest)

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
        return not any(np.ptp(self.values(key)) for key in ("mass", "stiffness", "foundation"))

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

    @property
    def driven(self) -> bool:
        """Whether an end has a force, or a wall that moves."""
        return any(isinstance(end, End) and (end.force or end.wall) for end in self._each_end)

    def with_ends_less(self, *keys: str) -> "Chain":
        """Without its ends' temperature, force or wall."""
        if not any(getattr(wall, key) for wall in self.walls for key in keys):
            return self
        left, right = (wall.model_copy(update=dict.fromkeys(keys)) for wall in self.walls)
        return self.model_copy(update={"ends": Ends(left=left, right=right)})

    @remembered
    def sound_speed(self) -> float:
        """The largest sqrt(c/m), in particles per unit time. On a uniform chain it is ω_e."""
        return math.sqrt((self.values("stiffness") / self.values("mass")).max())

    @remembered
    def top_frequency(self) -> float:
        """A close upper bound on the frequencies at rest; 2·ω_e on a long uniform chain."""
        return self.stiffened(0.0).top_frequency()

    def stiffened(self, energy: float) -> LinearChain:
        """With each bond and on-site force as stiff as this energy can make it.

        Long runs of equal particles are cut short, which changes none of its frequencies' bounds.
        """
        most = 2 * SIGHT + 1
        counts = np.minimum(self.counts, most)
        repeat = min(self.repeat or 1, most // int(counts.sum()) + 3)
        by_run = (
            self.values("mass"),
            self._stiffest(self.bond_law, energy),
            self._stiffest(self.onsite_law, energy),
        )
        mass, springs, ground = np.tile(np.repeat(by_run, counts, axis=1), repeat)
        left, right = springs[-1], springs[-1]
        if not self.ring:
            left = springs[0] if self.bonded_walls[0] else self.walls[0].spring
            right = springs[-1] if self.bonded_walls[1] else self.walls[1].spring
        return LinearChain(mass, np.r_[left, springs[:-1], right], ground, self.ring)

    @remembered
    def damping_rate(self) -> float:
        """The larger γ/m of the two ends."""
        left, right = self.walls
        return max(left.damping / self.at_end("mass"), right.damping / self.at_end("mass", -1))

    @property
    def fastest_damping(self) -> float:
        """The rate at which friction and a dashpot together can slow a particle."""
        return self.damping_rate + (self.friction or 0.0)

    @property
    def rate(self) -> float:
        """A bound on how fast a harmonic chain's state changes."""
        return self.top_frequency + self.fastest_damping


def _given(owner: Chain | Segment, key: str) -> Any:
    name = key.removeprefix("parameters.")
    return getattr(owner, key) if name == key else (owner.parameters or {}).get(name)
