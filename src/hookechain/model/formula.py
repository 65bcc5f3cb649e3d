"""Read a formula. It is data: nothing in it is ever run.

Python's parser gives its tree. Only what is listed here may be in that tree, and SymPy's
expression is built from it piece by piece. SymPy is slow to import, and so is this module.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from typing import Any, NoReturn

import numpy as np
import sympy
from sympy.printing.numpy import NumPyPrinter

from hookechain.errors import InputError
from hookechain.model.value import suggestion

FUNCTIONS = {
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "sinh": sympy.sinh,
    "cosh": sympy.cosh,
    "tanh": sympy.tanh,
    "abs": sympy.Abs,
}
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_TOKEN = re.compile(
    r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|[-+*/^() ]"
)
_LONGEST, _DEEPEST, _HIGHEST_POWER = 400, 40, 100
_NOT_FINITE = (sympy.zoo, sympy.oo, -sympy.oo, sympy.nan, sympy.I, sympy.AccumBounds)


class Formula:
    """`symbols` has the names that it uses. The user's own names reach no generated code."""

    def __init__(self, text: str, names: Collection[str], laws: Collection[str] = ()) -> None:
        """`names` are those that it may use, beside pi. It may be a misspelt one of the `laws`."""
        self.text = " ".join(text.split())
        self._names = names
        self._hints = [*names, *(laws if self.text.isidentifier() else ())]
        self.symbols: dict[str, Any] = {}
        self._parts: list[tuple[int, Any]] = []  # each with its place, the innermost first
        if len(self.text) > _LONGEST:
            raise InputError(f"a formula may have {_LONGEST} characters, not {len(self.text):,}")
        code, self._places = self._for_the_parser()
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(code, mode="eval")
        except SyntaxError as error:
            hint = "a product needs its *, and each bracket its partner"
            self._refuse(f"cannot read this; {hint}", (error.offset or len(code) + 1) - 1)
        self.expression = self._built(tree.body, 0, 1.0)

    def function(self, expression: Any, names: Sequence[str], library: dict[str, Any]) -> Any:
        """An expression as a function of these names, by NumPy's functions or the library's."""
        arguments = [self.symbols.get(name, sympy.Dummy()) for name in names]
        printer = NumPyPrinter({"fully_qualified_modules": False, "inline": True})
        modules = [library, "numpy"]
        return sympy.lambdify(arguments, expression, modules, printer, cse=True, docstring_limit=0)

    def derivative(self, expression: Any, name: str) -> Any:
        """At a kink it leaves out the delta function."""
        found = sympy.diff(expression, self.symbols.get(name, sympy.Dummy()))
        return found.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)

    def check_finite(self, values: dict[str, Any], where: str, derived_by: str = "") -> None:
        """At these values of its names, and also its derivative by one of them."""

        def is_finite(part: Any) -> bool:
            both = [part, self.derivative(part, derived_by)]
            arguments = [np.asarray(value, dtype=float) for value in values.values()]
            with np.errstate(all="ignore"):
                found = self.function(both, list(values), {})(*arguments)
            return all(np.isfinite(each).all() for each in found)

        if not is_finite(self.expression):
            place = next(place for place, part in self._parts if not is_finite(part))
            self._refuse(f"this is not finite {where}", place)

    def _for_the_parser(self) -> tuple[str, list[int]]:
        """With ** for ^, and with names that are no keywords. Also where each character was."""
        code = ""
        places = []
        place = 0
        while place < len(self.text):
            if not (token := _TOKEN.match(self.text, place)):
                self._places = [place]
                self._refuse(f"{self.text[place]!r} has no meaning in a formula", 0)
            word = "q" * len(token[0]) if token["name"] else token[0].replace("^", "**")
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

    def _built(self, node: ast.expr, depth: int, power: float) -> Any:
        """`power` is the product of the exponents that it is raised to."""
        if depth > _DEEPEST:
            self._refuse(f"a formula may be nested {_DEEPEST} deep", node.col_offset)
        try:
            part = self._expression(node, depth + 1, power)
            # Numbers are worked out as doubles at once, so that none can grow without limit.
            if part.is_number:
                part = sympy.Float(float(part), 17)
            is_finite = all(math.isfinite(number) for number in part.atoms(sympy.Float))
        except (ArithmeticError, TypeError):
            is_finite = False
        if not is_finite or part.has(*_NOT_FINITE):
            self._refuse("this is not a finite, real number", node.col_offset)
        self._parts.append((node.col_offset, part))
        return part

    def _expression(self, node: ast.expr, depth: int, power: float) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return sympy.Float(float(number), 17)
            case ast.Name():
                return self._symbol(node)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                operand = self._built(node.operand, depth, power)
                return -operand if isinstance(node.op, ast.USub) else operand
            case ast.BinOp(op=ast.Pow()):
                return self._power(node, depth, power)
            case ast.BinOp() if type(node.op) in _OPERATORS:
                left, right = (self._built(side, depth, power) for side in (node.left, node.right))
                return _OPERATORS[type(node.op)](left, right)
            case ast.Call(func=ast.Name() as name, args=[argument]):
                return self._function(name)(self._built(argument, depth, power))
        return self._refuse("this has no meaning in a formula", node.col_offset)

    def _power(self, node: ast.BinOp, depth: int, power: float) -> Any:
        exponent = self._built(node.right, depth, 1.0)
        if exponent.is_number:
            power *= max(abs(float(exponent)), 1.0)
            if power > _HIGHEST_POWER:
                self._refuse(f"a power may be {_HIGHEST_POWER} at most", node.right.col_offset)
            if float(exponent).is_integer():  # then it is a product, which is much quicker
                exponent = sympy.Integer(int(exponent))
        return self._built(node.left, depth, power) ** exponent

    def _function(self, node: ast.Name) -> Callable[[Any], Any]:
        if (name := self._name(node)) not in FUNCTIONS:
            hint = suggestion(name, FUNCTIONS)
            self._refuse(f"unknown function {name!r}; {hint}", node.col_offset)
        return FUNCTIONS[name]  # type: ignore[no-any-return]

    def _symbol(self, node: ast.Name) -> Any:
        if (name := self._name(node)) == "pi":
            return sympy.pi
        if name not in self._names:
            self._refuse(f"unknown name {name!r}; {suggestion(name, self._hints)}", node.col_offset)
        return self.symbols.setdefault(name, sympy.Symbol(f"k{len(self.symbols)}", real=True))
