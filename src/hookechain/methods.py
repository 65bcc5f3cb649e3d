"""Every method, by its name. A job imports only its own, to keep its fingerprint narrow."""

from typing import Literal

from hookechain.md.method import MD
from hookechain.model.support import Method
from hookechain.solutions.continuum.corrected_method import CORRECTED
from hookechain.solutions.continuum.method import CONTINUUM
from hookechain.solutions.exact.method import EXACT

MethodName = Literal["md", "exact", "continuum", "corrected"]
SOLUTIONS = {solution.name: solution for solution in (EXACT, CONTINUUM, CORRECTED)}
METHODS: dict[str, Method] = {"md": MD, **SOLUTIONS}
NAMES = tuple(METHODS)
BEST_FIRST = ("exact", "md", "corrected", "continuum")
