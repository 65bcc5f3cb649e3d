"""What can be measured beside the temperature. An observable is a formula in the chain's state."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from hookechain.model import Floats, Ints, lattice
from hookechain.model.chain import Chain
from hookechain.model.formula import Formula
from hookechain.model.local_state import VARIABLES

# What is made of a formula's values a in the realizations: their mean, their variance, or the mean
# of (1/N)·Σ_j a_(j+n)(t)·a_j(0), where each a is less its mean in equilibrium. Green and Kubo's
# transport coefficient is that correlation's integral over the lag, divided by T².
Statistic = Literal["mean", "variance", "correlation", "transport"]


class Named(NamedTuple):
    formula: str
    statistic: Statistic = "mean"


# The total flux in the frame of the centre of mass, whose drift carries no heat.
_TOTAL_FLUX = "sum(flux) + drifts*sum(force)*sum(m*v)/sum(m)"
# A table's columns are in this order. pages/quantities.py has their labels and pictures.
OBSERVABLES = {
    "flux": Named("flux"),
    "energy": Named("energy"),
    "velocity": Named("v"),
    "displacement": Named("u"),
    "mean_flux": Named("sum(flux)/bonds"),
    "velocity_correlation": Named("v", "correlation"),
    "energy_correlation": Named("energy", "correlation"),
    "flux_correlation": Named("flux", "correlation"),
    "total_flux_correlation": Named(_TOTAL_FLUX, "correlation"),
    "thermal_temperature": Named("sqrt(m)*v", "variance"),
    "work": Named("work"),
    "stretch": Named("r"),
    "stretch_correlation": Named("r", "correlation"),
    "conductivity": Named(_TOTAL_FLUX, "transport"),
}
_OF_USERS = ("u", "v", "r", "m", "n", "N", "t", "temperature", "energy", "flux")
_ONLY_OURS = ("force", "work", "bonds", "drifts")
_OF_WHOLE_CHAIN = ("N", "t", "work", "bonds", "drifts")


def _constant(name: str, chain: Chain, sites: Ints) -> Any:
    index = sites - chain.sites.start
    keeps_momentum = not (chain.onsite_law or chain.friction) and all(w.free for w in chain.walls)
    of_chain = {"N": chain.size, "bonds": chain.size - (not chain.ring), "drifts": keeps_momentum}
    if name == "m":
        return lattice.constants(chain, ["mass"])[0, index]
    return sites if name == "n" else of_chain[name]


@dataclass(frozen=True, eq=False)
class Observable:
    """A number for each realization, time and particle."""

    formula: Formula
    statistic: Statistic
    parameters: tuple[str, ...]  # those that it uses
    level: bool  # whether all the rows of one time have the same value

    @cached_property
    def variables(self) -> list[str]:
        """What it reads of the state."""
        return [n for n in self.formula.names_used if n in VARIABLES and n not in self.parameters]

    @cached_property
    def has_sum(self) -> bool:
        steps = self.formula.calculation
        return any(steps.steps[each][0] == "sum" for each in steps.needed_for(self.formula.result))

    @property
    def is_correlation(self) -> bool:
        return self.statistic in ("correlation", "transport")

    @property
    def is_local(self) -> bool:
        """Whether the state around one particle at one time is enough for its value there."""
        return not (self.has_sum or self.is_correlation)

    def constants(self, chain: Chain, sites: Ints) -> dict[str, Any]:
        """The values at these sites of all its names but the variables and the time."""
        found = {}
        for name in self.formula.names_used:
            if name in self.parameters:
                table = lattice.constants(chain, [f"parameters.{name}"])
                found[name] = table[0, sites - chain.sites.start]
            elif name not in (*self.variables, "t"):
                found[name] = _constant(name, chain, sites)
        return found

    @cached_property
    def _function(self) -> Callable[..., list[Floats]]:
        return self.formula.calculation.function([self.formula.result], self.formula.names_used)

    def at(self, values: Mapping[str, Any]) -> Floats:
        """From the values of its names. For a sum, their last axis is the whole chain."""
        return self._function(*(values[name] for name in self.formula.names_used))[0]

    @cached_property
    def is_weighted_sum(self) -> bool:
        """Of its variables. Then its mean follows from theirs."""
        calculation = self.formula.calculation
        degrees: dict[int, float] = {}
        for step in calculation.needed_for(self.formula.result):
            operation, first, *_ = calculation.steps[step]
            of_arguments = [degrees[each] for each in calculation.arguments(step)]
            if operation in ("name", "number"):
                degrees[step] = first in self.variables
            elif operation == "*":
                degrees[step] = sum(of_arguments)
            elif operation in ("+", "-", "negative", "sum") or not any(of_arguments):
                degrees[step] = max(of_arguments)
            else:
                degrees[step] = (
                    of_arguments[0] if operation == "/" and not of_arguments[1] else math.inf
                )
        return degrees[self.formula.result] <= 1

    def size(self, values: Mapping[str, Any]) -> float:
        """The most that a weighted sum of such values could be, if no terms cancelled."""
        calculation, names = self.formula.calculation, self.formula.names_used
        steps = calculation.needed_for(self.formula.result)
        found = calculation.function(steps, names)(*(values[name] for name in names))
        sizes = {step: np.abs(each) for step, each in zip(steps, found, strict=True)}
        live = self.steps_that_vary_with(self.variables)
        for step in (step for step in steps if step in live and calculation.arguments(step)):
            first, *others = (sizes[each] for each in calculation.arguments(step))
            match calculation.steps[step][0]:
                case "+" | "-":
                    sizes[step] = first + others[0]
                case "*":
                    sizes[step] = first * others[0]
                case "/":
                    sizes[step] = first / others[0]
                case operation:
                    sizes[step] = first.sum(axis=-1, keepdims=True) if operation == "sum" else first
        return float(sizes[self.formula.result].max())

    def steps_that_vary_with(self, names: Iterable[str]) -> set[int]:
        calculation, result = self.formula.calculation, self.formula.result
        used = (calculation.name(name) for name in names if self.formula.uses(name))
        return {step for name in used for step in calculation.varying_with(name, result)}


@lru_cache(maxsize=256)
def _formula(text: str, parameters: tuple[str, ...] | None) -> Formula:
    """One of ours has no parameters, but may use more names."""
    names = (*_OF_USERS, *(_ONLY_OURS if parameters is None else parameters))
    formula = Formula(text, names, has_sums=True)
    formula.check_unambiguous(_OF_USERS, parameters or ())
    return formula


def _observable(formula: Formula, statistic: Statistic, varies: dict[str, bool]) -> Observable:
    """`varies` tells for each of its parameters whether it differs along the chain."""
    calculation = formula.calculation
    sums = [step for step, (operation, *_) in enumerate(calculation.steps) if operation == "sum"]
    outside = (
        calculation.steps[each] for each in calculation.needed_for(formula.result, known=sums)
    )
    names = [step[1] for step in outside if step[0] == "name"]
    level = not any(varies.get(name, name not in _OF_WHOLE_CHAIN) for name in names)
    return Observable(formula, statistic, tuple(varies), level)


@lru_cache(maxsize=256)
def named(name: str) -> Observable:
    text, statistic = OBSERVABLES[name]
    return _observable(_formula(text, None), statistic, {})


def written(text: str, chain: Chain) -> Observable:
    """A user's own."""
    formula = _formula(text, chain.parameter_names)
    used = (name for name in chain.parameter_names if formula.uses(name))
    varies = {name: bool(np.ptp(chain.values(f"parameters.{name}"))) for name in used}
    return _observable(formula, "mean", varies)


TEMPERATURE = _observable(_formula("temperature", None), "mean", {})
