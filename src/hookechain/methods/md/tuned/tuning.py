"""Which variant of the kernel is quickest for this chain on this CPU.

That differs from CPU to CPU in ways that no table keeps up with, so a job that is long enough
times the variants. The choice changes no bit of the result.
"""

import math
import time

import numpy as np
from llvmlite.binding import get_host_cpu_name

from hookechain.methods.md.tuned.kernel import GROUP, PAD
from hookechain.methods.md.tuned.lanes import LANES, chosen_width
from hookechain.methods.md.tuned.scheme import Scheme
from hookechain.methods.md.tuned.trajectories import Trajectories, Variant

# In particle-steps. A second width must be compiled before it can be timed.
_WORTH_TIMING, _WORTH_COMPILING = 1e9, 3e10
# A shorter trial would mostly time the start of a run, such as the making of its first noise.
_TRIAL_STEPS, _TRIAL_PARTICLE_STEPS, _ROUNDS = 4096, 2_000_000, 4


def _usual_width(scheme: Scheme) -> int:
    """Zen 4 runs eight lanes as twice four, and a plain chain then only fills its cache sooner."""
    simple = scheme.chain.uniform and not scheme.chain.beta
    return chosen_width() or (4 if simple and get_host_cpu_name() == "znver4" else LANES)


def _seconds_per_vector(scheme: Scheme, variant: Variant) -> float:
    """Of a short run with all particles in motion, if only at the speed 0."""
    size = scheme.chain.size
    at_rest = np.zeros((variant.lanes, 2))
    trial = Trajectories(scheme, variant, np.array([0, size - 1]), at_rest, 0)
    steps = int(np.clip(_TRIAL_PARTICLE_STEPS // size, 2, _TRIAL_STEPS))
    started = time.perf_counter()
    trial.record(np.array([[steps, 0, PAD]]), bool)
    return time.perf_counter() - started


def quickest(scheme: Scheme, realizations: int) -> Variant:
    work = realizations * scheme.ensemble.particle_steps
    widths = [_usual_width(scheme)]
    if not chosen_width() and realizations <= GROUP and work > _WORTH_TIMING:
        # A wider vector would be half empty.
        widths = [GROUP]
    elif not chosen_width() and work > _WORTH_COMPILING:
        widths = [4, 8]
    if work < _WORTH_TIMING:
        return Variant(widths[0], True)
    seconds = {Variant(lanes, fused): np.inf for lanes in widths for fused in (True, False)}
    for _ in range(_ROUNDS):  # they take turns, so that all meet the same noise
        for variant in seconds:
            vectors = math.ceil(realizations / variant.lanes)
            seconds[variant] = min(seconds[variant], vectors * _seconds_per_vector(scheme, variant))
    return min(seconds, key=seconds.__getitem__)
