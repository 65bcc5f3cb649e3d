"""Tables from the paper's formulas at the paper's parameters, whatever the config says.

Each function makes results/evidence/<its name>.parquet. Its arguments are the choices that a claim
rests on, so that a test can move them. With another solver as `discrete`, a test gets the same
table for a chain of which the claim is false.
"""

from hookechain.paper.claims.closed_forms_evidence import (
    boundary,
    mirrors,
    narrowing,
    other_ends,
    propagator,
    pulse,
    quadrature,
    scaling,
)
from hookechain.paper.claims.comparisons_evidence import (
    FAR_FIELD,
    decay,
    early_gaps,
    end,
    ripple,
    rise_and_fall,
    stretch,
    symmetry,
)
from hookechain.paper.claims.fields import Solver
from hookechain.paper.claims.pictures import early, sketch, wave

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
