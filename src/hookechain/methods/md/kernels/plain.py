"""The plain kernel: Eq. 1 for one realization.

A stage is two loops along the chain: the kick, and the drift with the bonds' new forces. LLVM
vectorises each by itself. The loops run on past the chain's end, to fill their last vectors.
"""

from collections.abc import Callable

from hookechain.methods.md.kernels.lanes import fma, internal
from hookechain.methods.md.kernels.stage import (
    DRIVING,
    Arrays,
    Block,
    Laws,
    Numbers,
    damped,
    forces_of,
    half_step,
)
from hookechain.model import Floats


def steps_for(laws: Laws) -> Callable[..., None]:
    tension, kicked = forces_of(laws.bond, laws.onsite)
    pushed, wall_velocity, after_step = DRIVING[laws.driven]
    moves, is_driven = laws.moves, laws.driven

    @internal
    def kick(state: Arrays, chain: Numbers, drives: Floats, stage: int) -> None:
        v, u, forces = state.v, state.u, state.forces
        for n in 0, chain.size:
            forces[n] = tension(chain, n, state.r[n], True)
        factor = chain.kicks[stage]
        for n in range(len(forces) - 1):
            v[n] = kicked(chain, factor, n, v[n], u[n], forces[n], forces[n + 1])
        last = chain.size - 1
        v[0] = pushed(drives, stage, 0, v[0], forces[0], state.work)
        v[last] = pushed(drives, stage, 1, v[last], forces[last + 1], state.work)

    @internal
    def drift(state: Arrays, chain: Numbers, drives: Floats, stage: int) -> None:
        v, r, u, forces, v_before = state.v, state.r, state.u, state.forces, state.v_before
        size, glide, span = chain.size, state.glide[0], chain.drifts[stage]
        v[0], first = damped(chain, stage, 0, v[0], glide, state.lost)
        v[size - 1], last = damped(chain, stage, 1, v[size - 1], glide, state.lost)
        # Beyond each end is a wall, or else the other end.
        v_before[0] = v[size - 1] if chain.ring else wall_velocity(drives, stage, 0, glide)
        v[size] = v[0] if chain.ring else wall_velocity(drives, stage, 1, glide)
        for n in range(len(forces) - 1):
            stretch = fma(v[n] - v_before[n], span, r[n])
            r[n] = stretch
            forces[n] = tension(chain, n, stretch, False)
            if moves:
                u[n] = fma(v[n], span, u[n])
        r[size + 1] = forces[size + 1] = 0.0  # this keeps the rest of the padding out of it
        v[0], v[size - 1] = first, last

    @internal
    def take_steps(state: Arrays, chain: Numbers, block: Block, start: int, stop: int) -> None:
        for n in range(chain.size + 1):
            state.forces[n] = tension(chain, n, state.r[n], False)
        for step in range(start, stop):
            half_step(state.v, state.gained, block, 2 * step)
            drives = block.drives[(step - block.first_step) * is_driven]
            for stage in range(4):
                kick(state, chain, drives, stage)
                drift(state, chain, drives, stage)
            after_step(state.work)
            half_step(state.v, state.gained, block, 2 * step + 1)

    return take_steps  # type: ignore[no-any-return]
