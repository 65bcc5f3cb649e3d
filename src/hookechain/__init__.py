"""Heat transport in a Hooke chain with a free end: a reproduction of arXiv:2202.00381."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "api": ("exact", "continuum", "corrected", "molecular_dynamics", "load", "load_claims"),
    "errors": ("InputError", "InputWarning", "RunError"),
    "model.chain": ("Chain", "Segment", "End", "Ends"),
    "model.problem": ("History", "Velocities"),
    "model.profile": ("Rectangle", "Step", "Point", "Gaussian", "Table"),
}
__all__ = [name for names in _PUBLIC.values() for name in names]


def __getattr__(name: str) -> Any:
    # Loaded on first use: the Snakefile and every job import this package, and need little of it.
    for module, names in _PUBLIC.items():
        if name in names:
            return getattr(import_module(f"hookechain.{module}"), name)
    raise AttributeError(f"module 'hookechain' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
