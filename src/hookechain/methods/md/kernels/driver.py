"""The one loop that drives every kernel, and stops it for each record and each sample.

A kernel is a compiled function take_steps(state, chain, block, start, stop). Nothing is cached on
disk: compiling takes a second or two, and a cache can race or go stale.
"""

from collections.abc import Callable
from functools import lru_cache

from numba import njit

from hookechain.methods.md.kernels import on_lanes, plain
from hookechain.methods.md.kernels.lanes import call_at
from hookechain.methods.md.kernels.stage import Arrays, Block, Laws, Numbers
from hookechain.methods.md.kernels.sums import Sampling
from hookechain.model import Floats, Ints

NEVER = 2**62


@lru_cache(maxsize=32)
def advance_for(
    laws: Laws, width: int, skips_rest: bool, fused: bool
) -> Callable[..., tuple[int, int, int]]:
    take_steps = (
        plain.steps_for(laws) if width == 1 else on_lanes.steps_for(laws, width, skips_rest, fused)
    )

    @njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    def advance(
        state: Arrays,
        chain: Numbers,
        block: Block,
        sampling: Sampling,
        records: Ints,
        out: Floats,
        progress: tuple[int, int, int],
        stop: int,
    ) -> tuple[int, int, int]:
        """Step up to `stop`. On the way, set out[:, k] to the (step, part, row) of records[k].

        `progress` is the step, the k and the sample from which it goes on, and it returns the next.
        """
        step, k, sample = progress
        while True:
            next_record = records[k, 0] if k < len(records) else NEVER
            next_sample = sampling.steps[sample] if sample < len(sampling.steps) else NEVER
            if step == next_sample:
                call_at(sampling.address, (state, chain, sampling, sample))
                sample += 1
            elif step == next_record:
                part, row = records[k, 1], records[k, 2]
                values = (state.v, state.r, state.u, state.work)[part]
                for lane in range(width):
                    out[lane, k] = values[row * width + lane]
                    if part == 0:
                        out[lane, k] -= state.glide[lane]
                    elif part == 3:
                        out[lane, k] += values[(row + 2) * width + lane]  # the other end's
                k += 1
            elif step == stop:
                return step, k, sample
            else:
                until = min(next_sample, next_record, stop)
                take_steps(state, chain, block, step, until)
                step = until

    return advance  # type: ignore[no-any-return]
