"""What MD supports, and what its short cut by superposition does."""

import os

from hookechain.errors import InputError
from hookechain.methods.method import (
    ANHARMONIC,
    BASICS,
    BONDED_WALL,
    DRIVES,
    MATERIALS,
    NOISE,
    NOT_HARMONIC,
    OWN_FOUNDATIONS,
    RING,
    STARTS,
    STEADY,
    VARYING,
    Method,
)
from hookechain.model.observables import Observable


def _is_local(name: str, observable: Observable) -> bool:
    return observable.is_local


MD = Method(
    name="md",
    supports=BASICS
    | ANHARMONIC
    | NOISE
    | STARTS
    | DRIVES
    | {RING, MATERIALS, OWN_FOUNDATIONS, BONDED_WALL, "average", *VARYING.values()},
    reasons={
        STEADY: "it cannot step to the steady state; "
        "give a late snapshot and `average` in place of .inf"
    },
)
SUPERPOSITION = Method(
    name="superposition",
    supports=BASICS | {RING, MATERIALS, OWN_FOUNDATIONS, VARYING["foundation"]},
    reasons={key: f"superposition {reason}" for key, reason in NOT_HARMONIC.items()}
    | dict.fromkeys(NOISE, "superposition cannot hold the noise of a source or a bath")
    | {"average": "superposition would have to store every sample of the average"}
    | dict.fromkeys(STARTS | DRIVES, "superposition starts only from random velocities"),
    gives=_is_local,
)


def check_compiler() -> None:
    """The kernels are partly written in the compiler's own terms, which Python cannot run."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError(
            "MD needs numba's compiler, which NUMBA_DISABLE_JIT switches off. Unset it"
        )
