"""Which variant of the kernel is quickest for this chain on this CPU.

That differs from CPU to CPU in ways that no table keeps up with, so a job that is long enough
times the variants. The choice changes no bit of the result.
"""

import time

import numpy as np
from llvmlite.binding import get_host_cpu_name

from hookechain.md.tuned.kernel import PAD
from hookechain.md.tuned.lanes import LANES, chosen_width
from hookechain.md.tuned.scheme import Scheme
from hookechain.md.tuned.trajectories import Trajectories, Variant

# In particle-steps. Timing takes some milliseconds, but a second width must be compiled first.
_WORTH_TIMING, _WORTH_COMPILING = 1e6, 3e10
_TRIAL, _ROUNDS = 20_000, 12


def _usual_width(scheme: Scheme) -> int:
    """Zen 4 runs eight lanes as twice four, and a plain chain then only fills its cache sooner."""
    simple = scheme.chain.uniform and not scheme.chain.beta
    return chosen_width() or (4 if simple and get_host_cpu_name() == "znver4" else LANES)


def _seconds_per_lane(scheme: Scheme, variant: Variant) -> float:
    """Of a short run with all particles in motion, if only at the speed 0."""
    size = scheme.chain.size
    at_rest = np.zeros((variant.lanes, 2))
    trial = Trajectories(scheme, variant, np.array([0, size - 1]), at_rest, 0)
    started = time.perf_counter()
    trial.record(np.array([[max(_TRIAL // size, 2), 0, PAD]]), bool)
    return (time.perf_counter() - started) / variant.lanes


def quickest(scheme: Scheme, realizations: int) -> Variant:
    work = realizations * scheme.ensemble.particle_steps
    if work < _WORTH_TIMING:
        return Variant(_usual_width(scheme), True)
    widths = (4, 8) if work > _WORTH_COMPILING and not chosen_width() else (_usual_width(scheme),)
    seconds = {Variant(lanes, fused): np.inf for lanes in widths for fused in (True, False)}
    # They take turns, so that all meet the same noise. A long chain's one trial is long enough.
    for _ in range(_ROUNDS if scheme.chain.size < _TRIAL else 2):
        for variant in seconds:
            seconds[variant] = min(seconds[variant], _seconds_per_lane(scheme, variant))
    return min(seconds, key=seconds.__getitem__)
