"""A chain, how it is heated, and where and when its temperature is wanted."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hookechain.errors import InputError
from hookechain.model.chain import Chain
from hookechain.model.profile import AnyProfile, Gaussian
from hookechain.model.value import ONE_OR_MANY, Real, Value, Whole

MAX_POINTS = 20_000_000
MAX_TIME = 1e7
MAX_MODES = 8_000  # normal modes take 8·N² bytes
METHODS = ("md", "exact", "continuum", "corrected")

Method = Literal["md", "exact", "continuum", "corrected"]
Time = Annotated[Real, Field(ge=0, le=MAX_TIME)]
AS_SET = AfterValidator(lambda values: tuple(sorted(set(values))))

Observable = Literal["flux", "energy"]
_FLUX_FIRST = AfterValidator(lambda names: tuple(sorted(set(names), reverse=True)) or None)


def horizon(time: float) -> int:
    """The distance d beyond which |J_2d(2t)| < 1e-19: no wave is felt there."""
    return math.ceil(time + 8 * math.cbrt(time) + 12)


def is_multiple(time: float, step: float) -> bool:
    """Within what rounding does to a float32, or to a long sum of doubles."""
    return abs(time - round(time / step) * step) <= min(2e-7 * time, 1e-3 * step) + 1e-14 * time


class Velocities(Value):
    """The random numbers ρ of Eq. 3, and their symmetry on a ring (Eq. 41)."""

    distribution: Literal["uniform", "normal"] = "uniform"
    mirror: Literal["none", "bond", "site"] = "none"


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


class Problem(Value):
    """All that a temperature field depends on, whichever method computes it."""

    chain: Chain
    profile: AnyProfile
    velocities: Velocities = Velocities()
    snapshots: Annotated[tuple[Time, ...], ONE_OR_MANY, AS_SET] = ()
    history: History | None = None
    observables: Annotated[tuple[Observable, ...], ONE_OR_MANY, _FLUX_FIRST] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.chain.ring and self.velocities.mirror != "none":
            raise InputError("mirrored velocities need ends: periodic", "velocities.mirror")
        if not self.chain.ring and self.profile.mirrored:
            raise InputError("a mirrored profile needs ends: periodic", "profile.mirrored")
        self._check_heat()
        self._check_points()
        return self

    def _check_heat(self) -> None:
        room, profile = self.room, self.profile
        place = "half of the ring that is mirrored" if profile.mirrored else "chain"
        outside = f"outside the {place} (particles {room.start} to {room.stop - 1})"
        if isinstance(profile, Gaussian):
            if not room.start <= profile.center <= room.stop - 1:
                raise InputError(f"{profile.center:g} is {outside}", "profile.center")
        elif (hot := profile.heated()) and hot != self.heated:
            raise InputError(f"heats particles {hot[0]} to {hot[-1]}, {outside}", "profile")
        if not self.heated:
            raise InputError("heats no particle: they sit at whole-number positions", "profile")

    def _check_points(self) -> None:
        sites = self.chain.sites
        if not self.snapshots and self.history is None:
            raise InputError("nothing to compute: give 'snapshots', 'history' or both")
        for site in self.history.sites if self.history else ():
            if site not in sites:
                raise InputError(
                    f"{site} is outside the chain (particles {sites[0]} to {sites[-1]})",
                    "history.sites",
                )
        if self.points > MAX_POINTS:
            key = "snapshots" if 2 * len(self.snapshots) * len(sites) > self.points else "history"
            raise InputError(
                f"{self.points:,} (time, site) points; the limit is {MAX_POINTS:,}", key
            )

    @property
    def room(self) -> range:
        """The particles that the profile, without its mirror image, may heat."""
        return range(self.chain.size // 2) if self.profile.mirrored else self.chain.sites

    @property
    def heated(self) -> range:
        """From the first heated particle to the last, without the mirror image."""
        hot, room = self.profile.heated(), self.room
        return range(max(hot.start, room.start), min(hot.stop, room.stop))

    @property
    def points(self) -> int:
        """How many (time, site) pairs are wanted, at most."""
        history = len(self.history.sites) * self.history.count if self.history else 0
        return len(self.snapshots) * self.chain.size + history

    @property
    def quantities(self) -> tuple[str, ...]:
        return "temperature", *(self.observables or ())

    @property
    def records(self) -> int:
        """How many numbers MD takes from a trajectory: four at each point for flux or energy."""
        return self.points * (4 if self.observables else 1)

    @property
    def duration(self) -> float:
        return max([*self.snapshots, self.history.last if self.history else 0.0])

    @property
    def stiffening(self) -> float:
        """6βT: a bond that takes a fast particle's energy, 3T/2, stiffens to sqrt(c² + 6βT)."""
        return 6 * max(self.chain.beta, 0) * self.profile.peak

    def reach(self, time: float) -> range:
        """The particles that heat would reach by this time, were there no far end."""
        hot = self.heated
        if isinstance(self.profile, Gaussian):
            core = self.profile.heated(sigmas=5.5) or hot  # 3e-7 of the height
            hot = range(max(hot.start, core.start), min(hot.stop, core.stop))
        run = time * max(
            math.sqrt(math.sqrt(part.stiffness**2 + self.stiffening) / part.mass)
            for part in self.chain.parts
        )
        # The front has an Airy tail, in which the temperature is near 1e-10 this far ahead.
        ahead = math.ceil(run + 3 * run ** (1 / 3) + 2) if run else 0
        first = (-hot.stop if self.profile.mirrored else hot.start) - ahead
        return range(first if self.chain.ring else max(first, 0), hot.stop + ahead)

    @property
    def extent(self) -> int:
        """No particle beyond so many whole cells ever moves by more than 1e-19 of a kick."""
        chain = self.chain
        if chain.ring:
            return chain.size
        stiffest = max(part.stiffness for part in chain.parts)
        lightest = min(part.mass for part in chain.parts)
        reached = self.heated.stop + horizon(math.sqrt(stiffest / lightest) * self.duration)
        return min(chain.cell * max(math.ceil(reached / chain.cell) + 1, 4), chain.size)

    @property
    def rate(self) -> float:
        """A bound on how fast a harmonic chain's state changes."""
        return self.chain.top_frequency + self.chain.damping_rate

    @property
    def by_modes(self) -> bool:
        """Whether `exact` can use normal modes."""
        return not self.chain.damping_rate and self.chain.size <= MAX_MODES

    @property
    def stiff(self) -> bool:
        """Whether rounding the fastest mode's ω² would put a slow one's phase out by 1e-11."""
        slowest = min(math.sqrt(part.stiffness / part.mass) for part in self.chain.parts)
        return 2e-16 * self.rate**2 * self.duration * min(self.duration, 1 / slowest) > 1e-11

    @property
    def dense(self) -> bool:
        """Whether a full matrix exponential is cheaper than a series that must follow `rate`."""
        return self.extent <= MAX_MODES // 4 and self.rate * self.duration > 20 * self.extent

    def particles_needed(self, time: float) -> int:
        """The size from which the chain behaves as (semi-)infinite up to this time."""
        reach = self.reach(time)
        return 2 * max(-reach.start, reach.stop) if self.chain.ring else reach.stop

    def warnings(self) -> list[str]:
        """Where the chain is not what the user may take it for."""
        return list(filter(None, (self._cut_warning(), self.far_end_warning())))

    def _cut_warning(self) -> str | None:
        """A Gaussian may be meant to lean on x = 0, but hardly on any other edge."""
        profile, room = self.profile, self.room
        if not isinstance(profile, Gaussian):
            return None
        gaps = [room.stop - 0.5 - profile.center]
        gaps += [profile.center - room.start + 0.5] if room.start else []
        lost = sum(math.erfc(gap / profile.sigma / math.sqrt(2)) / 2 for gap in gaps)
        if lost < 1e-3:
            return None
        edge = "where the ring's numbering closes" if self.chain.ring else "at the far end"
        return f"the Gaussian is cut {edge}, and loses {lost:.1%} of its heat; move its center"

    def far_end_warning(self) -> str | None:
        """What to tell a user whose chain is too short to stand for an infinite one."""
        needed = self.particles_needed(self.duration)
        if needed <= self.chain.size:
            return None
        event = "goes round the ring" if self.chain.ring else "reaches the far end"
        if self.chain.ring and len(self.reach(self.duration)) <= self.chain.size:
            event = "crosses the point where the ring's numbering closes"
        return (
            f"heat {event} by t = {self.duration:g}. The exact solution and MD include that; the "
            f"continuum solutions do not. With {needed:,} particles the chain behaves as infinite"
        )

    def obstacle(self, method: str) -> str | None:
        """Why a method does not apply, or None if it does."""
        chain = self.chain
        if method == "md":
            return None
        if chain.beta:
            return "it holds for harmonic chains only, and beta is not 0"
        if method == "exact":
            columns = 4 * chain.cell if chain.size >= 4 * chain.cell else len(self.heated)
            if not chain.plain and self.extent * min(columns, len(self.heated)) > MAX_MODES**2:
                return (
                    "the particles that heat reaches, times those heated or those in four "
                    f"repeated cells, are limited to {MAX_MODES**2:,}"
                )
            return None
        if not chain.uniform:
            return "it holds for uniform chains only"
        return "a ring has no free end" if method == "corrected" and chain.ring else None
