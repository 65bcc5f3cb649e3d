"""The one loop that drives every kernel, and stops it for each record and each sample.

A kernel is a compiled function take_steps(state, chain, block, start, stop). Nothing is cached on
disk: compiling takes a second or two, and a cache can race or go stale.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from numba import njit

from hookechain.methods.md.kernels import on_lanes, plain
from hookechain.methods.md.kernels.lanes import internal
from hookechain.methods.md.kernels.stage import Arrays, HalfStepBlock, Laws, Numbers
from hookechain.methods.md.kernels.sums import sampler_for
from hookechain.model import Floats, Ints

NEVER = 2**62


class Averages(NamedTuple):
    due: Ints  # for each snapshot, the step of its next sample, or NEVER
    last: Ints
    every: int
    sums: Floats
    offsets: Ints


@internal
def _soonest(due: Ints) -> int:
    step = NEVER
    for each in due:
        step = min(step, each)
    return step


@lru_cache(maxsize=32)
def _kernel(laws: Laws, width: int, skips_rest: bool, fused: bool) -> Callable[..., None]:
    if width == 1:
        return plain.steps_for(laws)
    return on_lanes.steps_for(laws, width, skips_rest, fused)


@lru_cache(maxsize=32)
def advance_for(
    laws: Laws, width: int, skips_rest: bool, fused: bool, is_summing: bool
) -> Callable[..., tuple[int, int]]:
    take_steps = _kernel(laws, width, skips_rest, fused)
    add_sample = sampler_for(laws, width)

    @njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    def advance(
        state: Arrays,
        chain: Numbers,
        block: HalfStepBlock,
        averages: Averages,
        records: Ints,
        out: Floats,
        step: int,
        k: int,
        stop: int,
    ) -> tuple[int, int]:
        """Step up to `stop`, and set out[:, k] to the (step, part, row) of records[k] on the way.

        It returns the step and the k from which it must go on.
        """
        due = _soonest(averages.due)
        while k < len(records):
            if is_summing and step == due:
                for snapshot in range(len(averages.due)):
                    if averages.due[snapshot] == step:
                        add_sample(state, chain, averages.sums, averages.offsets, snapshot)
                        is_over = step == averages.last[snapshot]
                        averages.due[snapshot] = NEVER if is_over else step + averages.every
                due = _soonest(averages.due)
            elif step == records[k, 0]:
                part = records[k, 1]
                values = (state.v, state.r, state.u)[part]
                for lane in range(width):
                    glide = state.glide[lane] if part == 0 else 0.0
                    out[lane, k] = values[records[k, 2] * width + lane] - glide
                k += 1
            elif step == stop:
                break
            else:
                until = min(due, records[k, 0], stop)
                take_steps(state, chain, block, step, until)
                step = until
        return step, k

    return advance  # type: ignore[no-any-return]
