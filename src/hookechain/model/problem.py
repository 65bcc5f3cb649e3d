"""A chain, how it is heated, and where and when its temperature is wanted."""

import math
from collections.abc import Collection
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from hookechain.model.asked import Entries, observables_in
from hookechain.model.chain import Chain
from hookechain.model.checks import check
from hookechain.model.drive import Drive, drives_of, energy_near
from hookechain.model.motion import Motion
from hookechain.model.observables import Observable
from hookechain.model.profile import Profile, Table
from hookechain.model.shapes import AnyProfile, Point, Uniform
from hookechain.model.source import Source
from hookechain.model.times import MAX_TIME, Average, History, Origins, Snapshots
from hookechain.model.value import Real, Value, remembered, validated


def _none_if_pulse(start: str) -> str | None:
    """Eq. 2 is the default, and has one spelling in a result's settings."""
    return None if start == "pulse" else start


class Velocities(Value):
    """The random numbers ρ of Eq. 3, and their symmetry on a ring (Eq. 41)."""

    distribution: Literal["uniform", "normal"] = "uniform"
    mirror: Literal["none", "bond", "site"] = "none"


class Supply(NamedTuple):
    """A source or a bath. In each instant dt it adds the heat of `pulse`, times 2·power·dt."""

    pulse: "Problem"
    power: float
    until: float


class Problem(Value):
    """All that a temperature field depends on, whichever method computes it."""

    chain: Chain
    profile: AnyProfile | None = None
    source: Source | None = None
    velocities: Velocities = Velocities()
    snapshots: Snapshots = ()
    average: Average | None = None
    history: History | None = None
    observables: Entries | None = Field(default=None, validate_default=True)
    start: Annotated[Literal["pulse", "thermal"], AfterValidator(_none_if_pulse)] | None = None
    motion: Motion | None = None
    origins: Origins | None = None
    settle: Annotated[Real, Field(gt=0, le=MAX_TIME)] | None = None

    @field_validator("motion")
    @classmethod
    def _on_the_chain(cls, motion: Motion | None, info: ValidationInfo) -> Motion | None:
        return motion.on(info.data["chain"]) if motion and "chain" in info.data else motion

    @field_validator("observables")
    @classmethod
    def _flux_of_baths(cls, names: Any, info: ValidationInfo) -> Any:
        """The flux is what a bath is there to drive."""
        if "chain" in info.data and info.data["chain"].has_bath and "flux" not in (names or ()):
            return "flux", *(names or ())
        return names

    @model_validator(mode="after")
    def _check(self) -> Self:
        check(self)
        return self

    @remembered
    def measured(self) -> dict[str, Observable]:
        """The observables by their names."""
        return observables_in(self.observables or (), self.chain)

    @remembered
    def variables(self) -> list[str]:
        """All that they read of the state."""
        return list(dict.fromkeys(n for each in self.measured.values() for n in each.variables))

    def measuring(self, names: Collection[str]) -> "Problem":
        """With only these of its observables."""
        entries = zip(self.measured, self.observables or (), strict=True)
        kept = tuple(entry for name, entry in entries if name in names)
        return (
            self
            if len(kept) == len(self.measured)
            else self.model_copy(update={"observables": kept})
        )

    @remembered
    def drives(self) -> list[Drive]:
        return drives_of(self.chain, self.duration) if self.chain.driven else []

    @property
    def moved(self) -> bool:
        """Whether all realizations share some motion, from the start or from a drive."""
        return bool(self.drives or self.motion)

    def uses(self, key: str) -> bool:
        """Whether a force law, a drive or an observable has this constant of the chain."""
        names = [name for each in self.measured.values() for name in each.parameters]
        names += [name for drive in self.drives for name, _ in drive.parameters]
        return self.chain.uses(key) or key in [f"parameters.{name}" for name in names]

    @property
    def thermal(self) -> bool:
        return self.start == "thermal"

    @property
    def evenly_thermal(self) -> bool:
        """Whether it has a thermal start with one temperature along the whole chain."""
        return self.thermal and isinstance(self.profile, Uniform)

    @property
    def only_kicked(self) -> bool:
        """Whether it starts as in Eq. 2, with random velocities and nothing else."""
        return not (self.thermal or self.moved)

    def room_of(self, shape: Profile | None) -> range:
        """The particles that a shape, without its mirror image, may heat.

        A ring has no seam, so there they are numbered on past its last particle, or back past its
        first. A shape that lies wholly beyond those numbers is more likely a mistake.
        """
        sites = self.chain.sites
        if shape and shape.mirrored:
            return range(len(sites) // 2)
        if shape and self.chain.ring and not shape.endless:
            hot = shape.heated()
            if hot.start < sites.stop and hot.stop > sites.start:
                first = math.ceil(shape.middle - len(sites) / 2)
                return range(first, first + len(sites))
        return sites

    def heated_by(self, shape: Profile | None) -> range:
        """From the shape's first heated particle to its last, without the mirror image."""
        hot = shape.heated() if shape else range(0)
        room = self.room_of(shape)
        return range(max(hot.start, room.start), min(hot.stop, room.stop))

    @property
    def room(self) -> range:
        return self.room_of(self.profile)

    @remembered
    def heated(self) -> range:
        return self.heated_by(self.profile)

    @property
    def shapes(self) -> dict[str, Profile]:
        """Those of the profile and of the source, by their keys."""
        shapes = {"profile": self.profile, "source": self.source.shape if self.source else None}
        return {key: shape for key, shape in shapes.items() if shape}

    @property
    def tables(self) -> dict[str, Table]:
        """The shapes that are given as rows, by their keys."""
        return {key: shape for key, shape in self.shapes.items() if isinstance(shape, Table)}

    @property
    def noisy(self) -> bool:
        """Whether a source or a bath adds heat after t = 0."""
        return self.source is not None or self.chain.has_bath

    @property
    def has_heat(self) -> bool:
        """With none, there are no random numbers, and all realizations are the same."""
        return self.profile is not None or self.noisy

    @property
    def supplies(self) -> list[Supply]:
        """The source, and then the baths."""
        return list(self._known_supplies)

    @remembered
    def _known_supplies(self) -> list[Supply]:
        """A bath is a point source of the power γ·T/m, which never stops."""
        chain = self.chain
        found = []
        if self.source:
            until = self.source.until or math.inf
            found.append(Supply(self.with_pulse(self.source.shape), self.source.power, until))
        for end, wall in zip((0, -1), chain.walls, strict=True):
            if wall.temperature:
                power = wall.damping * wall.temperature / chain.at_end("mass", end)
                found.append(Supply(self.with_pulse(Point(site=chain.sites[end])), power, math.inf))
        return found

    def with_pulse(self, profile: Profile) -> "Problem":
        """The same chain and times, heated by this profile alone."""
        chain = self.chain.with_ends_less("temperature", "force", "wall")
        changes: dict[str, Any] = {
            "chain": chain,
            "profile": profile,
            "source": None,
            "start": None,
            "motion": None,
            "origins": None,
            "settle": None,
        }
        changes["observables"] = [each for each in self.observables or () if isinstance(each, str)]
        fields = {key: getattr(self, key) for key in Problem.model_fields}
        return validated(Problem, fields | changes)

    @remembered
    def peak(self) -> float:
        """The highest temperature, with roughly what the motion adds."""
        of_motion = float(self.motion.energies(self.chain).max()) if self.motion else 0.0
        return self.peak_of_heat + 2 * (of_motion + self.energy_of_drives)

    @property
    def energy_of_drives(self) -> float:
        """About the most that they give to one particle or bond, before any wave has come back."""
        return sum(energy_near(drive, self.chain, self.duration) for drive in self.drives)

    @property
    def frequency_of_drives(self) -> float:
        return max((drive.scales(self.duration).frequency for drive in self.drives), default=0.0)

    @property
    def peak_of_start(self) -> float:
        """The profile's highest temperature."""
        return self.profile.peak_on(self.room) if self.profile else 0.0

    @property
    def peak_of_heat(self) -> float:
        """The highest temperature of a profile or a bath, and roughly what a source adds."""
        chain = self.chain
        peak = max(wall.temperature or 0.0 for wall in chain.walls)
        peak = max(peak, self.peak_of_start)
        if source := self.source:
            time = min(source.until or math.inf, self.duration or MAX_TIME)
            time = min(time, 1 / chain.friction) if chain.friction else time
            # Heat stays while sound crosses the source, and comes back if the ends keep it.
            kept = 1 / chain.sound_speed if chain.damping_rate else time / chain.size
            stay = len(self.heated_by(source.shape)) * (2 / chain.sound_speed + kept)
            peak += (
                source.power * source.shape.peak_on(self.room_of(source.shape)) * min(time, stay)
            )
        return peak

    @property
    def steady(self) -> bool:
        """Whether the steady state is among the snapshots."""
        return math.inf in self.snapshots[-1:]

    @property
    def finite_snapshots(self) -> tuple[float, ...]:
        return self.snapshots[:-1] if self.steady else self.snapshots

    @property
    def points(self) -> int:
        """How many (time, site) pairs are wanted, at most."""
        history = len(self.history.sites) * self.history.count if self.history else 0
        return len(self.snapshots) * self.chain.size + history

    @property
    def sampled_times(self) -> int:
        """At how many finite times the whole chain is wanted, with all those of an average."""
        return len(self.finite_snapshots) * (self.average.count if self.average else 1)

    @property
    def sampled_intervals(self) -> list[tuple[str, float]]:
        """The times that MD's step must divide, each with its key."""
        times = [("snapshots", time) for time in self.finite_snapshots]
        if self.average:
            times.append(("average.every", self.average.every))
        if self.origins:
            times.append(("origins.every", self.origins.every))
        if self.source and self.source.until and self.source.until < self.duration:
            times.append(("source.until", self.source.until))
        if self.history:
            times += [("history.every", self.history.every), ("history", self.history.last)]
        return times

    @property
    def computed_points(self) -> int:
        """The wanted points, and those that only enter an average."""
        return self.points + (self.sampled_times - len(self.finite_snapshots)) * self.chain.size

    @property
    def quantities(self) -> tuple[str, ...]:
        return "temperature", *self.measured

    @remembered
    def duration(self) -> float:
        """The last time, but for the steady state's."""
        return self.last_wanted + (self.origins.over if self.origins else 0.0)

    @property
    def last_wanted(self) -> float:
        """The last finite time of the table. With origins it is the longest lag."""
        return max([*self.finite_snapshots[-1:], self.history.last if self.history else 0.0])

    @property
    def rate(self) -> float:
        return self.chain.rate
