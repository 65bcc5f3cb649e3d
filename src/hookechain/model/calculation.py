"""A formula as a list of elementary steps, which can be differentiated and made a function.

Nothing is rearranged, so each step overflows or loses digits only where the written formula does.
"""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import numpy as np

from hookechain.model import Floats

# A step is an operation with its arguments: the numbers of earlier steps, a number, or a name.
Step = tuple[Any, ...]
FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "tanh", "abs", "max", "min")
_OPERATORS = {"+": "{} + {}", "-": "{} - {}", "*": "{} * {}", "/": "{} / {}"}
_OPERATORS |= {"^": "power({}, {})", "negative": "-{}"}
_HIGHEST_WHOLE_POWER = 100  # up to here a power is a product, which is much quicker


def _times(a: Any, b: Any) -> Any:
    """The chain rule's product. A factor of 0 wins even over one that has overflowed."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def _if_positive(test: Any, value: Any) -> Any:
    return np.where(test > 0, value, 0.0)


def _power(base: Any, exponent: Any) -> Any:
    """NumPy's own is many times slower than a few products."""
    if isinstance(exponent, int) and 2 < exponent <= 8:
        return _power(base, exponent // 2) ** 2 * (base if exponent % 2 else 1)
    return base**exponent


def _sum(terms: Any, numbers: Any) -> Any:
    """Over the particles, which lie along the last axis."""
    return np.broadcast_arrays(terms, numbers)[0].sum(axis=-1, keepdims=True)


NUMPY: dict[str, Any] = {name: getattr(np, name) for name in (*FUNCTIONS, "sign")}
NUMPY |= {"max": np.maximum, "min": np.minimum, "times": _times, "if_positive": _if_positive}
NUMPY |= {"power": _power, "sum": _sum}


def defined(source: str, library: Mapping[str, Any]) -> Callable[..., Any]:
    """The function `steps` of this source, which calls the library's functions where it has them.

    Only our own words and plain numbers may be in the source, and none of the user's names.
    """
    scope: dict[str, Any] = NUMPY | {"real": np.float64, "nan": math.nan} | dict(library)
    exec(source, scope)
    function: Callable[..., Any] = scope["steps"]
    return function


class Calculation:
    """Equal steps are one, and steps on plain numbers are worked out at once."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._numbers: dict[Step, int] = {}

    def name(self, name: str) -> int:
        return self._kept(("name", name))

    def number(self, value: float) -> int:
        return self._kept(("number", float(value)))

    def value_of(self, step: int) -> float | None:
        """If it is a plain number."""
        return self.steps[step][1] if self.steps[step][0] == "number" else None

    def step(self, operation: str, *arguments: int) -> int:
        values = [self.value_of(argument) for argument in arguments]
        if operation in ("*", "times") and 1 in values:
            return arguments[1 - values.index(1)]
        if operation == "^" and values[1] in (0, 1):
            return arguments[0] if values[1] else self.number(1)
        found = self._kept((operation, *arguments))
        return found if None in values else self.number(self.function([found], [])()[0].item())

    def _kept(self, step: Step) -> int:
        if step not in self._numbers:
            self._numbers[step] = len(self.steps)
            self.steps.append(step)
        return self._numbers[step]

    def arguments(self, step: int) -> Sequence[int]:
        return () if self.steps[step][0] in ("name", "number") else self.steps[step][1:]

    def needed_for(self, *results: int, known: Container[int] = ()) -> list[int]:
        """In their order, but for those that only the known ones need."""
        needed = set(results)
        for step in range(max(results), -1, -1):
            if step in needed and step not in known:
                needed.update(self.arguments(step))
        return sorted(needed)

    def varying_with(self, variable: int, result: int) -> set[int]:
        found = {variable}
        for step in self.needed_for(result):
            if found.intersection(self.arguments(step)):
                found.add(step)
        return found

    def slopes(self, result: int, variable: int) -> dict[int, int]:
        """The result's derivative by each step that varies with the variable.

        The chain rule runs from the outside in. So in 1/(1 + exp(x)), a large exp(x) meets the
        small factor before anything can multiply it to infinity.
        """
        varying = self.varying_with(variable, result)
        slopes = {result: self.number(1)}
        for step in reversed(self.needed_for(result)):
            for place, argument in enumerate(self.arguments(step) if step in slopes else ()):
                share = self._passed_on(step, place, slopes[step]) if argument in varying else None
                if share is not None:
                    is_first = argument not in slopes
                    slopes[argument] = (
                        share if is_first else self.step("+", slopes[argument], share)
                    )
        return slopes

    def derivative(self, result: int, variable: int) -> int:
        """At a kink it leaves out the delta function."""
        return self.slopes(result, variable).get(variable, self.number(0))

    def _passed_on(self, own: int, place: int, slope: int) -> int | None:
        """The slope by a step, times that step's derivative by one of its arguments."""
        step, number = self.step, self.number
        operation, *arguments = self.steps[own]
        this, other = arguments[place], arguments[place - 1]

        def times(factor: int, first: int = slope) -> int:
            are_steady = (self.steps[each][0] in ("name", "number") for each in (first, factor))
            return step("*" if any(are_steady) else "times", first, factor)

        match operation, place:
            case ("+", _) | ("-", 0):
                return slope
            case ("-", 1) | ("negative", _):
                return step("negative", slope)
            case ("*" | "times", _):
                return times(other)
            case ("/", 0) if self.value_of(other):
                return times(step("/", number(1), other))
            case ("/", 0):
                return step("/", slope, other)
            case ("/", 1):
                return step("negative", step("/", times(own), this))
            case ("^", 0):
                return times(step("^", this, step("-", other, number(1))), times(other))
            case ("^", 1):
                return times(step("log", other), times(own))
            case ("exp", _):
                return times(own)
            case ("log", _):
                return step("/", slope, this)
            case ("sqrt", _):
                return times(step("/", number(0.5), own))
            case ("sin", _):
                return times(step("cos", this))
            case ("cos", _):
                return times(step("negative", step("sin", this)))
            case ("sinh", _):
                return times(step("cosh", this))
            case ("cosh", _):
                return times(step("sinh", this))
            case ("tanh", _):
                return times(step("^", step("cosh", this), number(-2)))
            case ("abs", _):
                return times(step("sign", this))
            case ("max" | "min", _):
                lead = step("-", this, other) if operation == "max" else step("-", other, this)
                if place == 0:
                    return step("if_positive", lead, slope)
                # At a tie the second argument counts.
                is_behind = step("if_positive", step("negative", lead), number(1))
                return step("if_positive", step("-", number(1), is_behind), slope)
            case ("if_positive", 1):
                return step("if_positive", other, slope)
        return None  # a sign or a test is flat

    def assignment(self, own: int, prefix: str = "x") -> str:
        """The line of Python that works out a step which is no name."""
        operation, *arguments = self.steps[own]
        if operation == "number":
            text = f"real({arguments[0]!r})" if math.isfinite(arguments[0]) else "real(nan)"
        else:
            words = [f"{prefix}{argument}" for argument in arguments]
            power = self.value_of(arguments[1]) if operation == "^" else None
            if power and power.is_integer() and abs(power) <= _HIGHEST_WHOLE_POWER:
                words[1] = str(int(power))
            text = _OPERATORS.get(operation, f"{operation}({', '.join(words)})").format(*words)
        return f"{prefix}{own} = {text}"

    def compiled(
        self, results: Sequence[int], names: Sequence[str], library: Mapping[str, Any]
    ) -> Callable[..., Any]:
        """A function of the names."""
        head = f"def steps({', '.join(f'x{self.name(name)}' for name in names)}):"
        needed = (own for own in self.needed_for(*results) if self.steps[own][0] != "name")
        tail = f"return {', '.join(f'x{each}' for each in results)}"
        return defined("\n    ".join([head, *map(self.assignment, needed), tail]), library)

    def function(self, results: Sequence[int], names: Sequence[str]) -> Callable[..., list[Floats]]:
        """The same for arrays. What is not finite comes back as such, with no error or warning."""
        compiled = self.compiled(results, names, {})

        def of_arrays(*values: Any) -> list[Floats]:
            arrays = [np.asarray(value, dtype=float) for value in values]
            with np.errstate(all="ignore"):
                found = compiled(*arrays)
            shape = np.broadcast_shapes(*(array.shape for array in arrays))
            return [
                np.broadcast_to(each, shape) for each in (found if len(results) > 1 else [found])
            ]

        return of_arrays
