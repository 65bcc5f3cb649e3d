"""Choose the quickest way to step on this CPU. No choice changes a bit."""

import math
import os
import time

import numpy as np
from numba.core import config
from numba.core.codegen import get_host_cpu_features

from hookechain.methods.md.scheme import Scheme, Variant
from hookechain.methods.md.vector import Vector

# In particle-steps of a job. Each variant takes a few seconds to compile.
_WORTH_FOLDING, _WORTH_TIMING = 2e8, 1e11
_COSTLY = 3  # the work of the laws, from which a sweep mostly waits for their results
_TRIAL_STEPS, _TRIAL_PARTICLE_STEPS, _ROUNDS = 4096, 1_000_000, 4


def widest() -> int:
    """Eight doubles with AVX-512, and otherwise four."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 8 if "+avx512f" in features else 4


def _seconds_of_a_vector(scheme: Scheme, variant: Variant) -> float:
    """Of a short run with all particles in motion, if only at the speed 0."""
    size = scheme.chain.size
    trial = Vector(scheme, variant, 0, np.array([0, size - 1]), np.zeros((variant.lanes, 2)))
    steps = int(np.clip(_TRIAL_PARTICLE_STEPS // size, 2, _TRIAL_STEPS))
    started = time.perf_counter()
    trial.record(np.array([[steps, 0, 0]]), bool)
    return time.perf_counter() - started


def _variants(scheme: Scheme, realizations: int, folded: bool) -> list[Variant]:
    """Those that can take this problem, with the likeliest to be quickest first."""
    ensemble, (bond, onsite, *_) = scheme.ensemble, scheme.laws
    work = bond.work + (onsite.work if onsite else 0)
    at_once = min(realizations, ensemble.smallest_batch)
    widths = [8, 4] if widest() == 8 or work > _COSTLY else [4, 8]
    if at_once <= 4:
        widths = [1] if at_once <= 2 else [4]
    if (chosen := os.environ.get("HOOKECHAIN_LANES")) in ("1", "4", "8"):
        widths = [int(chosen)]
    elif widths != [1]:
        widths.append(1)
    if ensemble.skips_rest:  # the plain kernel cannot
        widths = [width for width in widths if width > 1] or [4]
    # Two stages need more registers than AVX2 has, unless the bond is Hooke's.
    fuses = work < _COSTLY if widest() == 8 else bond.harmonic and not onsite
    found = (Variant(n, folded, fused and n > 1) for n in widths for fused in (fuses, not fuses))
    return list(dict.fromkeys(found))


def quickest(scheme: Scheme, realizations: int) -> Variant:
    work = realizations * scheme.ensemble.particle_steps
    variants = _variants(scheme, realizations, work > _WORTH_FOLDING)
    if work < _WORTH_TIMING or len(variants) == 1:
        return variants[0]
    seconds = dict.fromkeys(variants, math.inf)
    for _ in range(_ROUNDS):  # they take turns, so that all meet the same noise
        for variant in variants:
            vectors = math.ceil(realizations / variant.lanes)
            seconds[variant] = min(
                seconds[variant], vectors * _seconds_of_a_vector(scheme, variant)
            )
    return min(seconds, key=seconds.__getitem__)
