"""Every method, by its name. A job imports only its own, to keep its fingerprint narrow."""

from typing import Literal

from hookechain.methods.continuum.continuum import CONTINUUM
from hookechain.methods.continuum.corrected import CORRECTED
from hookechain.methods.exact.exact import EXACT
from hookechain.methods.md.support import MD
from hookechain.methods.method import Method

MethodName = Literal["md", "exact", "continuum", "corrected"]
SOLUTIONS = {solution.name: solution for solution in (EXACT, CONTINUUM, CORRECTED)}
METHODS: dict[str, Method] = {"md": MD, **SOLUTIONS}
NAMES = tuple(METHODS)
BEST_FIRST = ("exact", "md", "corrected", "continuum")
