"""Heat transport in a Hooke chain with a free end: a reproduction of arXiv:2202.00381."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"
__all__ = [
    "Average",
    "Chain",
    "End",
    "Ends",
    "Formula",
    "Gaussian",
    "History",
    "InputError",
    "InputWarning",
    "Motion",
    "Origins",
    "Point",
    "Rectangle",
    "RunError",
    "Segment",
    "Sine",
    "Source",
    "Step",
    "Table",
    "Uniform",
    "Velocities",
    "compare",
    "continuum",
    "corrected",
    "exact",
    "load",
    "load_claims",
    "molecular_dynamics",
    "plot",
    "trajectories",
]

if TYPE_CHECKING:
    from hookechain.api.dynamics import molecular_dynamics, trajectories
    from hookechain.api.notebook import compare, plot
    from hookechain.api.solving import continuum, corrected, exact
    from hookechain.api.stored import load, load_claims
    from hookechain.errors import InputError, InputWarning, RunError
    from hookechain.model.chain import Chain
    from hookechain.model.ends import End, Ends
    from hookechain.model.motion import Motion
    from hookechain.model.problem import Velocities
    from hookechain.model.profile import Table
    from hookechain.model.segment import Segment
    from hookechain.model.shapes import Formula, Gaussian, Point, Rectangle, Sine, Step, Uniform
    from hookechain.model.source import Source
    from hookechain.model.times import Average, History, Origins
else:
    # Loaded on first use, lightest first: the Snakefile and every job need little of them.
    _HOMES = (
        "errors",
        "model.chain",
        "model.shapes",
        "model.problem",
        "model.ends",
        "model.times",
        "api.solving",
        "api.dynamics",
        "api.stored",
        "api.notebook",
    )

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"hookechain.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module 'hookechain' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
