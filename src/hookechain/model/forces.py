"""Force laws: a bond's in its stretch r, and a particle's own in its displacement u.

A law is an energy with its first two derivatives. They are functions of r or u, and then of the
law's constants, which may differ from particle to particle.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from hookechain.errors import InputError
from hookechain.model import Floats
from hookechain.model.formula import Formula

NAMED = {
    "bond": {
        "toda": "c*(exp(-r) + r - 1)",
        "rotor": "c*(1 - cos(r))",
        "morse": "c*(1 - exp(-r))**2/2",
        "lennard_jones": "c*((1 + r)**-12 - 2*(1 + r)**-6 + 1)/72",
    },
    "onsite": {"phi4": "u**4/4", "sine_gordon": "1 - cos(u)"},
}
# Each kind of formula has its variable, and a letter for one of the chain's own constants.
_LETTERS = {"bond": ("r", "c", "stiffness"), "onsite": ("u", "m", "mass")}
_ELEMENTARY = ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh")
RESERVED = ("r", "c", "u", "m", "pi", "sqrt", "abs", *_ELEMENTARY)


class Functions(NamedTuple):
    energy: Callable[..., Any]
    force: Callable[..., Any]  # the energy's derivative: a bond's tension, or the pull to u = 0
    stiffness: Callable[..., Any]


@dataclass(frozen=True)
class ForceLaw:
    description: str  # two laws that share it, and their constants, are the same
    constants: tuple[str, ...]  # by their keys in a segment, such as "parameters.g"
    harmonic: bool
    work: float = field(compare=False)  # of one force, beside that of a polynomial
    # Given other elementary functions than NumPy's, such as those that numba can vectorise.
    functions_with: Callable[[dict[str, Any]], Functions] = field(compare=False)
    written: "WrittenLaw | None" = field(default=None, compare=False)  # if it is a formula

    @property
    def has_kinks(self) -> bool:
        """Whether its stiffness may jump, as at a stop."""
        return bool(self.written and self.written.formula.has_kinks)

    @property
    def functions(self) -> Functions:
        return _by_numpy(self)


@lru_cache(maxsize=64)
def _by_numpy(law: ForceLaw) -> Functions:
    return law.functions_with({})


def _spring(_: dict[str, Any]) -> Functions:
    def energy(x: Any, k: Any) -> Any:
        return k * (x * x) / 2

    def force(x: Any, k: Any) -> Any:
        return k * x

    def stiffness(x: Any, k: Any) -> Any:
        return k

    return Functions(energy, force, stiffness)


def _multiply_add(a: Any, b: Any, c: Any) -> Any:
    return a * b + c


def _polynomial(library: dict[str, Any]) -> Functions:
    fma = library.get("fma", _multiply_add)

    def energy(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return r * r * (c / 2 + alpha / 3 * r + beta / 4 * (r * r))

    def force(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return r * fma(fma(beta, r, alpha), r, c)

    def stiffness(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return c + 2 * alpha * r + 3 * beta * r**2

    return Functions(energy, force, stiffness)


HOOKE = ForceLaw("c·r", ("stiffness",), True, 0.7, _spring)
POLYNOMIAL = ForceLaw("c·r + α·r² + β·r³", ("stiffness", "alpha", "beta"), False, 1.0, _polynomial)
FOUNDATION = ForceLaw("d·u", ("foundation",), True, 0.3, _spring)


class WrittenLaw:
    """A law that is given as a formula. Its methods take r or u, and then the law's constants."""

    def __init__(self, kind: str, text: str, parameters: tuple[str, ...], pinned: bool) -> None:
        self.variable, letter, own = _LETTERS[kind]
        keys = {letter: own} | {name: f"parameters.{name}" for name in parameters}
        self.formula = formula = Formula(text, [self.variable, *keys], NAMED[kind])
        if not formula.uses(self.variable):
            raise InputError(
                f"{formula.text!r} does not depend on {self.variable}, so it gives no force"
            )
        keys = {name: key for name, key in keys.items() if formula.uses(name)}
        self._steps = steps = formula.calculation
        self._x = steps.name(self.variable)
        self._energy = formula.result
        if pinned:
            keys[" d"] = "foundation"  # with its space, it cannot be a parameter's name
            square = steps.step("*", steps.step("*", self._x, self._x), steps.number(0.5))
            self._energy = steps.step("+", self._energy, steps.step("*", steps.name(" d"), square))
        self._names = [self.variable, *keys]
        self.constants = tuple(keys.values())
        self.description = repr([steps.steps[each] for each in steps.needed_for(self._energy)])
        self._force = steps.derivative(self._energy, self._x)

    @property
    def work(self) -> float:
        operations = [self._steps.steps[each][0] for each in self._steps.needed_for(self._force)]
        costly = sum(operation in _ELEMENTARY for operation in operations)
        return 0.7 + sum(each not in ("name", "number") for each in operations) / 8 + 3 * costly

    def functions_with(self, library: dict[str, Any]) -> Functions:
        results = self._energy, self._force, self._steps.derivative(self._force, self._x)
        if library:
            return Functions(
                *(self._steps.compiled([each], self._names, library) for each in results)
            )
        return Functions(*map(self._by_numpy, results))

    def _by_numpy(self, result: int) -> Callable[..., Floats]:
        function = self._steps.function([result], self._names)

        def of_arrays(*values: Any) -> Floats:
            return function(*values)[0]

        return of_arrays

    @cached_property
    def inner_values(self) -> Callable[..., list[Floats]]:
        """Of the force, and of every part of the energy that varies."""
        varying = self._steps.varying_with(self._x, self._energy)
        return self._steps.function([self._force, *sorted(varying)], self._names)

    @cached_property
    def _terms_and_slopes(self) -> Callable[..., list[Floats]]:
        slopes = self._steps.slopes(self._energy, self._x)
        return self._steps.function([*slopes, *slopes.values()], self._names)

    def rounding(self, *values: Any) -> Floats:
        """How far rounding can put the energy out. Near r = 0, cosh(r) - 1 is all rounding."""
        terms, slopes = np.split(np.abs(self._terms_and_slopes(*values)), 2)
        with np.errstate(all="ignore"):
            return np.asarray(
                np.nan_to_num(np.finfo(float).eps * terms * slopes, posinf=0).sum(axis=0)
            )

    def wave_numbers(self, *constants: float) -> list[float]:
        """The k of each sin(k·r) or cos(k·r) in it."""
        steps = self._steps
        waves = [steps.steps[each] for each in steps.needed_for(self._energy)]
        rates = [steps.derivative(each[1], self._x) for each in waves if each[0] in ("sin", "cos")]
        found = steps.function(rates, self._names)(0.0, *constants) if rates else []
        return [abs(float(k)) for k in found if k]

    def check_at_rest(self, constants: list[Floats]) -> None:
        distinct = (row[:1] if np.ptp(row) == 0 else row for row in constants)
        values = dict(zip(self._names, [0.0, *distinct], strict=True))
        where = f"at rest, at {self.variable} = 0, or has no finite force"
        self.formula.check_finite(values, where, self.variable)

    def undefined_part(self, *values: float) -> str | None:
        return self.formula.undefined_part(dict(zip(self._names, values, strict=True)))


@lru_cache(maxsize=64)
def from_formula(kind: str, text: str, parameters: tuple[str, ...], pinned: bool) -> ForceLaw:
    """`kind` is "bond" or "onsite". The law of a `pinned` particle includes its foundation."""
    law = WrittenLaw(kind, text, parameters, pinned)
    return ForceLaw(law.description, law.constants, False, law.work, law.functions_with, law)
