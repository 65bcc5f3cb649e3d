"""The arithmetic of a step, for one realization or for a vector of them. Every kernel uses it.

A step has four stages. Each is a kick, v += b·Δt·F/m, and then a drift, r += a·Δt·(v - v before):

    v[n], u[n]   a particle's velocity and displacement
    r[n]         the stretch of the bond before particle n; r[N] is that of the bond after the last

Friction and noise act for half a step before the stages, and for half a step after them. A drive
acts in each stage, at that stage's own time.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from hookechain.methods.md.kernels.elementary import LIBRARY, larger
from hookechain.methods.md.kernels.lanes import (
    absolute,
    as_wide_as,
    at,
    fma,
    internal,
    row_of_singles,
)
from hookechain.model import Floats, Ints, Singles
from hookechain.model.forces import ForceLaw


class Numbers(NamedTuple):
    """The chain and the step. A constant is in one of the forms that `at` reads."""

    size: int
    kicks: tuple[Any, ...]  # for each stage, the constant b·Δt/m
    drifts: tuple[float, ...]  # a·Δt
    mass: Any
    of_bonds: tuple[Any, ...]  # the constants of each law
    of_particles: tuple[Any, ...]
    ring: bool
    bonded: tuple[bool, bool]  # whether each outer bond follows the law
    wall_springs: tuple[float, float]  # if not
    dashpots: Floats  # [stage, end]: by what share v changes in the drift, on average and in all


class Arrays(NamedTuple):
    """The state of a vector of realizations. Each array is flat, with the lanes side by side."""

    v: Floats
    r: Floats
    u: Floats
    # The chain and its walls glide at this tiny speed. Rounding against it absorbs the far tails
    # of the waves, which would otherwise decay into slow subnormal numbers.
    glide: Floats
    lost: Floats  # the fall of v² in each cold dashpot
    gained: Floats  # the rise of m·v² in the half steps: on their first particle, and on all
    work: Floats  # for each end its WORK and FED, and then the most that both have fed in so far
    windows: Ints  # see rest.py
    # For the plain kernel: v from one place before particle 0, and room for the bonds' forces.
    v_before: Floats
    forces: Floats


class Block(NamedTuple):
    """What acts from outside during some steps: friction, noise and drives. Each may be empty."""

    particles: Ints  # the noisy ones come first
    factors: Floats  # their decays, spreads and masses
    noise: Singles  # [2·(step % 2) + half, step // 2 - first_pair, noisy particle, lane]
    first_pair: int
    drives: Floats  # [step - first_step, stage, end, one of the columns below]
    first_step: int
    stop: int  # the first step that this is not good for


# A drive's push on the particle's velocity, and the wall's velocity during the drift. The work that
# it does grows by weights times v, the wall's tension and 1. What it feeds the chain's own energy
# differs by what the wall's dashpot takes, and has another weight for v.
PUSH, WALL_VELOCITY, WORK_BY_V, FED_BY_V, BY_TENSION, WORK_ALONE = range(6)
WORK, FED, MOST_FED = 0, 1, 4


class Laws(NamedTuple):
    """What a kernel is compiled for."""

    bond: ForceLaw
    onsite: ForceLaw | None
    moves: bool  # whether the displacements are followed
    driven: bool


class Forces(NamedTuple):
    tension: Callable[..., Any]  # (chain, n, r, whether that bond is the first or the last)
    kicked: Callable[..., Any]  # (chain, kick, n, v, u, the tensions before and after): the new v


@lru_cache(maxsize=16)
def forces_of(bond: ForceLaw, onsite: ForceLaw | None) -> Forces:
    bond_force = internal(bond.functions_with(LIBRARY).force)
    is_pulled = onsite is not None
    pull = internal(onsite.functions_with(LIBRARY).force) if onsite else bond_force

    @internal
    def tension(chain: Numbers, n: int, r: Any, is_outer: bool) -> Any:
        if is_outer and not chain.bonded[min(n, 1)]:
            return chain.wall_springs[min(n, 1)] * r
        return as_wide_as(bond_force(r, *at(chain.of_bonds, n)), r)

    @internal
    def kicked(chain: Numbers, kick: Any, n: int, v: Any, u: Any, before: Any, after: Any) -> Any:
        net = after - before
        if is_pulled:
            net = net - pull(u, *at(chain.of_particles, n))
        return fma(net, at(kick, n), v)

    return Forces(tension, kicked)


class Driving(NamedTuple):
    pushed: Callable[..., Any]  # an end particle's velocity after a drive's kick
    wall_velocity: Callable[..., Any]
    after_step: Callable[..., None]


@internal
def _pushed(drives: Floats, stage: int, end: int, v: Any, tension: Any, work: Any) -> Any:
    v = v + drives[stage, end, PUSH]
    by_wall = tension * drives[stage, end, BY_TENSION]
    done = fma(v, drives[stage, end, WORK_BY_V], by_wall) + drives[stage, end, WORK_ALONE]
    work[2 * end + WORK] = work[2 * end + WORK] + done
    work[2 * end + FED] = work[2 * end + FED] + fma(v, drives[stage, end, FED_BY_V], by_wall)
    return v


@internal
def _wall_velocity(drives: Floats, stage: int, end: int, glide: Any) -> Any:
    return glide + drives[stage, end, WALL_VELOCITY]


@internal
def _note_most_fed(work: Any) -> None:
    work[MOST_FED] = larger(work[MOST_FED], absolute(work[FED]) + absolute(work[2 + FED]))


@internal
def _not_pushed(drives: Floats, stage: int, end: int, v: Any, tension: Any, work: Any) -> Any:
    return v


@internal
def _only_glide(drives: Floats, stage: int, end: int, glide: Any) -> Any:
    return glide


@internal
def _note_nothing(work: Any) -> None:
    pass


DRIVING = {
    True: Driving(_pushed, _wall_velocity, _note_most_fed),
    False: Driving(_not_pushed, _only_glide, _note_nothing),
}


@internal
def damped(chain: Numbers, stage: int, end: int, v: Any, glide: Any, lost: Any) -> tuple[Any, Any]:
    """An end particle's mean velocity during the drift, and its velocity afterwards.

    A cold dashpot acts in the drift, solved exactly. In the kick it would lower the order to three.
    """
    speed = v - glide
    change = speed * chain.dashpots[stage, end, 1]
    lost[end] = lost[end] - change * (speed + speed + change)
    return fma(speed, chain.dashpots[stage, end, 0], v), v + change


@internal
def half_step(v: Any, gained: Any, block: Block, half: int) -> None:
    """v ← decay·v + spread·ρ: exact for friction and noise alone. `half` counts from t = 0."""
    _, pairs, noisy, _ = block.noise.shape
    first_row = ((half & 3) * pairs + (half >> 2) - block.first_pair) * noisy
    decays, spreads, masses = block.factors[0], block.factors[1], block.factors[2]
    total = gained[1]
    for i, n in enumerate(block.particles):
        before = v[n]
        after = before * at(decays, i)
        if i < noisy:
            after = fma(row_of_singles(block.noise, first_row + i, before), at(spreads, i), after)
        v[n] = after
        rise = (after - before) * at(masses, i) * (after + before)
        total = total + rise
        if i == 0:
            gained[0] = gained[0] + rise
    gained[1] = total
