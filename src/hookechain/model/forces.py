"""Force laws: a bond's in its stretch r, and a particle's own in its displacement u.

A law is an energy with its first two derivatives. They are functions of r or u, and then of the
law's constants, which may differ from particle to particle. Only a formula needs SymPy.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from hookechain.errors import InputError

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
    check_at_rest: Callable[[list[tuple[float, ...]]], None] | None = field(
        default=None, compare=False
    )
    # The k of each sin(k·r) or cos(k·r) in it, for given constants.
    wave_numbers: Callable[..., list[float]] | None = field(default=None, compare=False)

    @property
    def functions(self) -> Functions:
        return _by_numpy(self)


@lru_cache(maxsize=64)
def _by_numpy(law: ForceLaw) -> Functions:
    return law.functions_with({})


def _spring(_: dict[str, Any]) -> Functions:
    def energy(x: Any, k: Any) -> Any:
        return k * x**2 / 2

    def force(x: Any, k: Any) -> Any:
        return k * x

    def stiffness(x: Any, k: Any) -> Any:
        return k

    return Functions(energy, force, stiffness)


def _polynomial(_: dict[str, Any]) -> Functions:
    def energy(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return r**2 * (c / 2 + alpha / 3 * r + beta / 4 * r**2)

    def force(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return r * (c + alpha * r + beta * r**2)

    def stiffness(r: Any, c: Any, alpha: Any, beta: Any) -> Any:
        return c + 2 * alpha * r + 3 * beta * r**2

    return Functions(energy, force, stiffness)


HOOKE = ForceLaw("c·r", ("stiffness",), True, 0.7, _spring)
POLYNOMIAL = ForceLaw("c·r + α·r² + β·r³", ("stiffness", "alpha", "beta"), False, 1.0, _polynomial)
FOUNDATION = ForceLaw("d·u", ("foundation",), True, 0.3, _spring)


@lru_cache(maxsize=64)
def from_formula(kind: str, text: str, parameters: tuple[str, ...], pinned: bool) -> ForceLaw:
    """`kind` is "bond" or "onsite". The law of a `pinned` particle includes its foundation."""
    import sympy

    from hookechain.model.formula import Formula

    variable, letter, own = _LETTERS[kind]
    keys = {letter: own} | {name: f"parameters.{name}" for name in parameters}
    formula = Formula(NAMED[kind].get(text.strip(), text), [variable, *keys], NAMED[kind])
    energy = formula.expression
    if variable not in formula.symbols:
        raise InputError(f"{formula.text!r} does not depend on {variable}, so it gives no force")
    if pinned:
        keys[" d"] = "foundation"
        formula.symbols[" d"] = sympy.Symbol("d", real=True)
        energy += formula.symbols[" d"] * formula.symbols[variable] ** 2 / 2
    names = [variable, *(name for name in keys if name in formula.symbols)]
    force = formula.derivative(energy, variable)

    def functions_with(library: dict[str, Any]) -> Functions:
        expressions = energy, force, formula.derivative(force, variable)
        return Functions(*(formula.function(each, names, library) for each in expressions))

    def check_at_rest(kinds: list[tuple[float, ...]]) -> None:
        values = dict(zip(names, [0.0, *zip(*kinds, strict=True)], strict=True))
        formula.check_finite(
            values, f"at rest, at {variable} = 0, or has no finite force", variable
        )

    def wave_numbers(*constants: float) -> list[float]:
        phases = [
            formula.derivative(each.args[0], variable)
            for each in energy.atoms(sympy.sin, sympy.cos)
        ]
        return [abs(float(k)) for k in formula.function(phases, names, {})(0.0, *constants) if k]

    costly = force.atoms(*(getattr(sympy, name) for name in _ELEMENTARY))
    work = 0.7 + sympy.count_ops(force) / 8 + 3 * len(costly)
    constants = tuple(keys[name] for name in names[1:])
    named = {symbol: sympy.Symbol(name) for name, symbol in formula.symbols.items()}
    return ForceLaw(
        str(energy.xreplace(named)),
        constants,
        False,
        float(work),
        functions_with,
        check_at_rest,
        wave_numbers,
    )
