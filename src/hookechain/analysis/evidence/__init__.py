"""Tables from the paper's formulas at the paper's parameters, whatever the config says.

Each function makes results/evidence/<its name>.parquet. Its arguments are the choices that a claim
rests on, so that a test can move them. With another solver as `discrete`, a test gets the same
table for a chain of which the claim is false.
"""

from hookechain.analysis.evidence.closed_forms import (
    boundary,
    mirrors,
    narrowing,
    other_ends,
    propagator,
    pulse,
    quadrature,
    scaling,
)
from hookechain.analysis.evidence.comparisons import (
    FAR_FIELD,
    decay,
    early_gaps,
    end,
    ripple,
    rise_and_fall,
    stretch,
    symmetry,
)
from hookechain.analysis.evidence.fields import Solver
from hookechain.analysis.evidence.pictures import early, sketch, wave

__all__ = [
    "FAR_FIELD",
    "Solver",
    "boundary",
    "decay",
    "early",
    "early_gaps",
    "end",
    "mirrors",
    "narrowing",
    "other_ends",
    "propagator",
    "pulse",
    "quadrature",
    "ripple",
    "rise_and_fall",
    "scaling",
    "sketch",
    "stretch",
    "symmetry",
    "wave",
]
