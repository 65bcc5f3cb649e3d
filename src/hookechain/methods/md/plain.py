"""The plain stepper: Eq. 1 with any force law, for one realization.

A step has four stages, and a stage is two loops along the chain: the kick, and the drift with the
bonds' new forces. LLVM vectorises each by itself. The state has three rows:

    v[n], u[n]   a particle's velocity and displacement
    r[n]         the stretch of the bond before particle n; r[N] is that of the bond after the last

Each row starts after a `MARGIN`. The loops run on past the chain's end, to a multiple of `PADDING`,
to fill their last vectors.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from numba import njit, types
from numba.extending import overload

from hookechain.methods.md.elementary import LIBRARY, fma, inlined
from hookechain.methods.md.half_steps import Heat
from hookechain.model import Floats, Ints
from hookechain.model.forces import ForceLaw

MARGIN, PADDING = 8, 32


class Numbers(NamedTuple):
    """The chain and the step. A number that differs along the chain is an array."""

    size: int
    kicks: Floats  # [stage]: b·Δt
    drifts: Floats  # [stage]: a·Δt
    inverse_mass: Any
    of_bonds: tuple[Any, ...]  # the constants of each law
    of_particles: tuple[Any, ...]
    ring: bool
    bonded: tuple[bool, bool]  # whether each outer bond follows the law
    wall_springs: tuple[float, float]  # if not
    dashpots: Floats  # see `dashpot_factors`


def _at(values: Any, n: int) -> Any:
    """Particle n's value, or a tuple of them."""


@overload(_at, jit_options={"_nrt": False, "forceinline": True})
def _at_by_type(values: Any, n: Any) -> Any:
    def shared(values: Any, n: Any) -> Any:
        return values

    def own(values: Any, n: Any) -> Any:
        return values[n]

    def each(values: Any, n: Any) -> Any:
        return (_at(values[0], n),) + _at(values[1:], n)  # noqa: RUF005

    if isinstance(values, types.Array):
        return own
    return each if isinstance(values, types.BaseTuple) and len(values) else shared


@inlined
def _half_step(v: Floats, heat: Heat, half: int) -> None:
    """v ← decay·v + spread·ρ: exact for friction and noise alone. The first rows are noisy."""
    decays = heat.factors[0]
    spreads = heat.factors[1]
    masses = heat.factors[2]
    noise = heat.noise[half % 4, half // 4 - heat.first_pair]
    gained = heat.gained[0]
    for i, n in enumerate(heat.rows):
        before = v[n]
        after = before * decays[i]
        if i < len(noise):
            after = fma(noise[i, 0], spreads[i], after)
        v[n] = after
        gained += (after - before) * masses[i] * (after + before)
    heat.gained[0] = gained


@lru_cache(maxsize=16)
def kernel_for(
    bond: ForceLaw, onsite: ForceLaw | None, moves: bool
) -> Callable[..., tuple[int, int]]:
    """`moves` is whether the displacements are followed."""
    tension = inlined(bond.functions_with(LIBRARY).force)
    has_onsite = onsite is not None
    pull = inlined(onsite.functions_with(LIBRARY).force) if onsite else tension

    @inlined
    def kick(state: Floats, forces: Floats, chain: Numbers, stage: int) -> None:
        v, r, u = state[0, MARGIN:], state[1, MARGIN:], state[2, MARGIN:]
        for end in range(2):
            if not chain.bonded[end]:
                forces[end * chain.size] = chain.wall_springs[end] * r[end * chain.size]
        span = chain.kicks[stage]
        for n in range(len(forces) - 1):
            net = forces[n + 1] - forces[n]
            if has_onsite:
                net -= pull(u[n], *_at(chain.of_particles, n))
            v[n] = fma(net, span * _at(chain.inverse_mass, n), v[n])

    @inlined
    def drift(state: Floats, forces: Floats, chain: Numbers, span: float) -> None:
        v, r, u = state[0, MARGIN:], state[1, MARGIN:], state[2, MARGIN:]
        v_before = state[0, MARGIN - 1 :]
        size = chain.size
        # Beyond each end is a wall at rest, or else the other end.
        v[size] = 0.0
        if chain.ring:
            v_before[0] = v[size - 1]
            v[size] = v[0]
        for n in range(len(forces) - 1):
            stretch = fma(v[n] - v_before[n], span, r[n])
            r[n] = stretch
            forces[n] = tension(stretch, *_at(chain.of_bonds, n))
            if moves:
                u[n] = fma(v[n], span, u[n])
        r[size + 1] = forces[size + 1] = 0.0  # this keeps the rest of the padding out of it

    @inlined
    def take_stage(state: Floats, forces: Floats, lost: Floats, chain: Numbers, stage: int) -> None:
        kick(state, forces, chain, stage)
        # A dashpot slows its particle during the drift, which so takes the mean of its velocity.
        v = state[0, MARGIN:]
        ends = (0, chain.size - 1)
        kicked = (v[ends[0]], v[ends[1]])
        dashpots = chain.dashpots[stage]
        for end in range(2):
            if dashpots[end, 1]:
                v[ends[end]] += kicked[end] * dashpots[end, 0]
        drift(state, forces, chain, chain.drifts[stage])
        for end in range(2):
            if dashpots[end, 1]:
                change = kicked[end] * dashpots[end, 1]
                v[ends[end]] = kicked[end] + change
                lost[end] -= change * (2 * kicked[end] + change)

    @njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    def advance(
        state: Floats,
        forces: Floats,
        lost: Floats,
        chain: Numbers,
        heat: Heat | None,
        records: Ints,
        out: Floats,
        step: int,
        k: int,
        stop: int,
    ) -> tuple[int, int]:
        """Step up to `stop`, and set out[k] to the (step, part, row) of records[k] on the way.

        `forces` is scratch, and `lost` gathers the fall of v² in each dashpot.
        """
        for n in range(chain.size + 1):
            forces[n] = tension(state[1, MARGIN + n], *_at(chain.of_bonds, n))
        while k < len(records):
            if step == records[k, 0]:
                out[k] = state[records[k, 1], MARGIN + records[k, 2]]
                k += 1
                continue
            if step == stop:
                break
            if heat is not None:
                _half_step(state[0, MARGIN:], heat, 2 * step)
            for stage in range(4):
                take_stage(state, forces, lost, chain, stage)
            if heat is not None:
                _half_step(state[0, MARGIN:], heat, 2 * step + 1)
            step += 1
        return step, k

    return advance  # type: ignore[no-any-return]
