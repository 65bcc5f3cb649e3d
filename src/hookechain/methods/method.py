"""What a problem asks of a method, and the records in which the methods say what they support."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hookechain.model import doubts
from hookechain.model.observables import Observable
from hookechain.model.problem import Problem
from hookechain.model.value import Value

# Every key that is set is a feature, under its path. These are features that no one key shows.
RING = "a ring"
MATERIALS = "several materials"
STEADY = "the steady state"
BONDED_WALL = "an anharmonic bond to a wall"
NOISE = frozenset({"source", "chain.ends.temperature"})
NOT_HARMONIC = {
    f"chain.{path}": f"holds for harmonic chains only, and {fault}"
    for path, fault in {
        "beta": "beta is not 0",
        "alpha": "alpha is not 0",
        "bond": "the bond is a formula",
        "onsite": "the on-site force is a formula",
        "segments.alpha": "a segment has its own alpha",
        "segments.beta": "a segment has its own beta",
    }.items()
}
ANHARMONIC = frozenset(NOT_HARMONIC)
OWN_FOUNDATIONS = "chain.segments.foundation"
# These keys, where they have a value for each particle.
VARYING = {key: f"chain.{key} along the chain" for key in ("alpha", "beta", "foundation")}
STARTS = frozenset({"start", "settle", "motion", "origins"})
DRIVES = frozenset({"chain.ends.force", "chain.ends.wall"})
# One pulse on a uniform, open, harmonic chain.
BASICS = frozenset(
    {
        "chain",
        "chain.particles",
        "chain.mass",
        "chain.stiffness",
        "chain.segments",
        "chain.segments.particles",
        "chain.segments.mass",
        "chain.segments.stiffness",
        "chain.segments.parameters",
        "chain.parameters",
        "chain.repeat",
        "chain.ends",
        "chain.ends.spring",
        "chain.ends.damping",
        "chain.foundation",
        "chain.friction",
        "profile",
        "velocities",
        "snapshots",
        "history",
        "observables",
    }
)

HARMONIC_ONLY = {key: f"it {reason}" for key, reason in NOT_HARMONIC.items()}


def _keys_set(value: Value, prefix: str) -> Iterator[str]:
    """A key that is 0, null or at its default asks for nothing."""
    for key, about in type(value).model_fields.items():
        if getattr(value, key) and getattr(value, key) != about.default:
            yield prefix + key


def features_of(problem: Problem) -> list[str]:
    """A new key shows up here by itself, so no method can pass over it in silence."""
    chain = problem.chain
    found = [*_keys_set(chain, "chain."), *_keys_set(problem, "")]
    for segment in chain.segments or ():
        found += _keys_set(segment, "chain.segments.")
        # A segment's 0 asks for something too, if the chain's own value is another.
        found += [
            f"chain.segments.{key}" for key, own in segment if own == 0 and getattr(chain, key)
        ]
    found += [feature for key, feature in VARYING.items() if chain.varies(key)]
    for wall in chain.walls:
        found += _keys_set(wall, "chain.ends.")
    others = {STEADY: problem.steady, MATERIALS: not chain.uniform, RING: chain.ring}
    others[BONDED_WALL] = any(chain.bonded_walls)
    return [*dict.fromkeys(found), *(feature for feature in others if others[feature])]


def _no_limit(problem: Problem) -> str | None:
    return None


def _any_observable(name: str, observable: Observable) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to a problem's temperature. It refuses every feature that it does not list."""

    name: str
    supports: frozenset[str]
    reasons: Mapping[str, str] = field(default_factory=dict)  # why not, for a feature it lacks
    too_large: Callable[[Problem], str | None] = _no_limit
    gives: Callable[[str, Observable], bool] = _any_observable

    def obstacle(self, problem: Problem) -> str | None:
        """Why it does not apply, or None if it does."""
        for feature in features_of(problem):
            if feature not in self.supports:
                return self.reasons.get(feature, f"it does not support {feature}")
        return self.too_large(problem)

    def left_out(self, problem: Problem) -> list[str]:
        """The observables for which its table has no column."""
        return [name for name, each in problem.measured.items() if not self.gives(name, each)]

    def notes(self, problem: Problem) -> list[str]:
        missing = ", ".join(self.left_out(problem))
        return [f"{self.name} does not give {missing}, and has no such column"] if missing else []


class Estimate(NamedTuple):
    """On one core of a Zen 3."""

    seconds: float
    megabytes: float


class Result(NamedTuple):
    """A table with a row for each wanted point, and what its metadata must say."""

    columns: dict[str, Any]
    facts: dict[str, Any]  # "warnings" is always among them


@dataclass(frozen=True, kw_only=True)
class Solution(Method):
    """An analytic method."""

    compute: Callable[[Problem], Result]

    def solve(self, problem: Problem) -> Result:
        """The one way in, for the API and for the pipeline's jobs."""
        beforehand = doubts.warnings(problem)
        given = problem.measured.keys() - self.left_out(problem)
        columns, facts = self.compute(problem.measuring(given))
        return Result(columns, facts | {"warnings": beforehand + facts["warnings"]})
