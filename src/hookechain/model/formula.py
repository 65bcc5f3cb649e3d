"""Read a formula. It is data: nothing in it is ever run.

Python's parser gives its tree. Only what is listed here may be in that tree, and it becomes a
`Calculation` step by step.
"""

import ast
import math
import re
from collections.abc import Collection, Container, Mapping
from functools import cached_property, lru_cache
from typing import Any, NoReturn

import numpy as np

from hookechain.errors import InputError
from hookechain.model import Floats, Ints
from hookechain.model.calculation import FUNCTIONS, Calculation
from hookechain.model.value import suggestion

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)"
    rf"|(?P<raised>⁻?[{_RAISED}]+)|(?P<name>[^\W\d{_RAISED}][^\W{_RAISED}]*)|[-+*/^(), −·⋅×]"
)
_AS_IN_PYTHON = str.maketrans(f"{_RAISED}⁻−·⋅×", "0123456789--***") | {ord("^"): "**"}
_LONGEST, _DEEPEST = 400, 40


class Formula:
    """Its value is the step `result` of its `calculation`."""

    def __init__(
        self,
        text: str,
        names: Collection[str],
        laws: Mapping[str, str] | None = None,
        calculation: Calculation | None = None,
        has_sums: bool = False,
    ) -> None:
        """It may use the `names`, pi, and the name of each of the `laws` for that formula.

        If it `has_sums`, sum(…) runs over all the values of the name n.
        """
        self._functions = (*FUNCTIONS, "sum") if has_sums else FUNCTIONS
        self.text = " ".join(text.split())
        self.calculation = calculation or Calculation()
        self._names = names
        self._laws = laws or {}
        self._written: dict[int, ast.expr] = {}  # where each step stands, the innermost first
        if len(self.text) > _LONGEST:
            raise InputError(f"a formula may have {_LONGEST} characters, not {len(self.text):,}")
        code, self._places = self._for_the_parser()
        try:
            tree = ast.parse(code, mode="eval")
        except SyntaxError as error:
            hint = "a product needs its *, and each bracket its partner"
            self._refuse(f"cannot read this; {hint}", (error.offset or len(code) + 1) - 1)
        self.result = self._built(tree.body, 0)

    @cached_property
    def names_used(self) -> list[str]:
        steps = (self.calculation.steps[each] for each in self.calculation.needed_for(self.result))
        return [step[1] for step in steps if step[0] == "name"]

    def uses(self, name: str) -> bool:
        return name in self.names_used

    @property
    def has_kinks(self) -> bool:
        """Whether its slope may jump."""
        steps = (self.calculation.steps[each] for each in self.calculation.needed_for(self.result))
        return any(step[0] in ("abs", "max", "min") for step in steps)

    def check_unambiguous(self, own: Collection[str], parameters: Collection[str]) -> None:
        for name in self.names_used:
            if name in own and name in parameters:
                raise InputError(f"{name} has its own meaning here, so rename the parameter {name}")

    def check_finite(
        self, values: dict[str, Any], where: str, derived_by: str = "", unless: Container[int] = ()
    ) -> None:
        """At these values of its names, and also its derivative by one of them.

        If the whole is among the steps of `unless`, its other parts are checked.
        """
        calculation = self.calculation

        def is_finite(step: int) -> bool:
            both = [step, calculation.derivative(step, calculation.name(derived_by))]
            found = calculation.function(both, list(values))(*values.values())
            return bool(np.isfinite(found).all())

        parts = [step for step in self._written if step not in unless]
        outermost = [
            part
            for step in self._written
            for part in (calculation.arguments(step) if step in unless else ())
            if part in parts
        ]
        if not all(map(is_finite, outermost if self.result in unless else [self.result])):
            first = next(step for step in parts if not is_finite(step))
            self._refuse(f"this is not finite {where}", self._written[first].col_offset)

    def undefined_part(self, values: dict[str, float]) -> str | None:
        """The text of the innermost part that has no real value here, if one has none."""
        calculation = self.calculation
        steps = calculation.needed_for(self.result)
        found = dict(
            zip(steps, calculation.function(steps, list(values))(*values.values()), strict=True)
        )
        for step, node in self._written.items():
            arguments = [found.get(each, math.nan) for each in calculation.arguments(step)]
            if np.isnan(found.get(step, 0.0)) and not any(map(math.isinf, arguments)):
                start, stop = (
                    self._places[node.col_offset],
                    self._places[(node.end_col_offset or 1) - 1],
                )
                return self.text[start : stop + 1]
            if np.isnan(found.get(step, 0.0)):  # it has only overflowed
                return None
        return None

    def _for_the_parser(self) -> tuple[str, list[int]]:
        """In Python's signs, and with names that are no keywords. Also where each character was."""
        code = ""
        places = []
        place = 0
        while place < len(self.text):
            if not (token := _TOKEN.match(self.text, place)):
                self._places = [place]
                self._refuse(f"{self.text[place]!r} has no meaning in a formula", 0)
            word = "q" * len(token[0]) if token["name"] else token[0].translate(_AS_IN_PYTHON)
            word = f"**{word}" if token["raised"] else word
            places += [min(place + index, token.end() - 1) for index in range(len(word))]
            code = code + word
            place = token.end()
        return code, [*places, len(self.text)]

    def _refuse(self, fault: str, offset: int) -> NoReturn:
        place = self._places[min(offset, len(self._places) - 1)]
        shown = "".join(letter if letter.isprintable() else "?" for letter in self.text)
        raise InputError(f"{fault}\n    {shown}\n    {' ' * place}^")

    def _name(self, node: ast.Name) -> str:
        return self.text[self._places[node.col_offset] :][: len(node.id)]

    def _built(self, node: ast.expr, depth: int) -> int:
        if depth > _DEEPEST:
            self._refuse(f"a formula may be nested {_DEEPEST} deep", node.col_offset)
        step = self._step(node, depth + 1)
        is_quotient = self.calculation.steps[step][0] == "/"
        by_zero = is_quotient and self.calculation.value_of(self.calculation.steps[step][2]) == 0
        if by_zero or not math.isfinite(self.calculation.value_of(step) or 0.0):
            self._refuse("this is not a finite, real number", node.col_offset)
        self._written.setdefault(step, node)
        return step

    def _step(self, node: ast.expr, depth: int) -> int:
        calculation = self.calculation
        match node:
            case ast.Constant(value=int() | float() as number):
                return calculation.number(float(str(number)))
            case ast.Name():
                return self._named(node)
            case ast.UnaryOp(op=ast.UAdd()):
                return self._built(node.operand, depth)
            case ast.UnaryOp(op=ast.USub()):
                return calculation.step("negative", self._built(node.operand, depth))
            case ast.BinOp() if type(node.op) in _OPERATORS:
                left, right = (self._built(side, depth) for side in (node.left, node.right))
                return calculation.step(_OPERATORS[type(node.op)], left, right)
            case ast.Call(func=ast.Name() as name, keywords=[]):
                function = self._function(name, len(node.args))
                arguments = [self._built(argument, depth) for argument in node.args]
                arguments += [calculation.name("n")] if function == "sum" else []
                return calculation.step(function, *arguments)
        return self._refuse("this has no meaning in a formula", node.col_offset)

    def _function(self, node: ast.Name, arguments: int) -> str:
        if (name := self._name(node)) not in self._functions:
            hint = suggestion(name, self._functions)
            self._refuse(f"unknown function {name!r}; {hint}", node.col_offset)
        wanted = 2 if name in ("max", "min") else 1
        if arguments != wanted:
            self._refuse(f"{name} takes {('one argument', 'two')[wanted - 1]}", node.col_offset)
        return name

    def _named(self, node: ast.Name) -> int:
        if (name := self._name(node)) in self._names:
            return self.calculation.name(name)
        if name in ("pi", "π"):
            return self.calculation.number(math.pi)
        if name in self._laws:
            return Formula(self._laws[name], self._names, calculation=self.calculation).result
        hint = suggestion(name, [*self._names, *self._laws])
        return self._refuse(f"unknown name {name!r}; {hint}", node.col_offset)


def values_at(text: str, variable: str, numbers: Floats | Ints) -> Floats:
    """Of a formula in the particles' numbers."""
    formula = Formula(text, [variable])
    formula.check_finite({variable: numbers}, "on every particle")
    return formula.calculation.function([formula.result], [variable])(numbers)[0]


@lru_cache(maxsize=16)
def values_along(text: str, variable: str, sites: range) -> Floats:
    return values_at(text, variable, np.arange(sites.start, sites.stop))
