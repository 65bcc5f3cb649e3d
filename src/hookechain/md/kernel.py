"""The one MD kernel: Eq. 1, with any masses, springs, quartic term and ends.

The state is each particle's velocity v[n] and the stretch r[n] = u[n+1] - u[n] of the spring to
its right. A row holds LANES realizations. `stiffness`, `inverse_mass` and `beta` may be None,
and numba then compiles their arithmetic away.

Nothing is cached on disk: compiling takes a second or two, and a cache can race or go stale.
"""

from typing import Any

import numpy as np
from numba import njit

from hookechain.grid import Floats, Ints
from hookechain.md.lanes import LANES, fma, load, store

# Steps taken on a tile of the chain before moving on. 256 rows of v and r are 16 kB.
BLOCK = 2
TILE = 256
# A stage carries a disturbance one particle on, so a block carries it REACH at most.
REACH = 4 * BLOCK
PAD = REACH + 1

# A particle at the edge of the waves is put to rest while |v| and |r| are below QUIET × scale.
# On a plain harmonic chain that changes no velocity by more than √2·(8·steps + N)·QUIET × scale.
QUIET = 1e-22
# The whole chain glides at GLIDE × scale, which stretches no spring. Rounding against it
# absorbs the far tails of the waves, which would otherwise decay into slow subnormal numbers.
GLIDE = 1e-50


@njit
def _force(r: Any, n: int, stiffness: Floats | None, beta: float | None) -> Any:
    linear = r if stiffness is None else r * stiffness[n]
    if beta is None:
        return linear
    return fma(r * r, r * beta, linear)


@njit
def _sweep(
    v: Floats,
    r: Floats,
    start: int,
    stop: int,
    kick: float,
    drift: float,
    stiffness: Floats | None,
    inverse_mass: Floats | None,
    beta: float | None,
) -> None:
    """One stage: kick the particles start … stop-1, and drift the spring to the left of each."""
    v_left, r_left = load(v, start - 1), load(r, start - 1)
    force_left = _force(r_left, start - 1, stiffness, beta)
    for n in range(start, stop):
        r_right = load(r, n)
        force_right = _force(r_right, n, stiffness, beta)
        gain = kick if inverse_mass is None else kick * inverse_mass[n]
        v_here = fma(force_right - force_left, gain, load(v, n))
        store(v, n, v_here)
        store(r, n - 1, fma(v_here - v_left, drift, r_left))
        v_left, r_left, force_left = v_here, r_right, force_right


@njit
def _wrap(x: Floats, size: int) -> None:
    """Continue a ring into the padding, far enough that no false end is felt within a block."""
    for gap in range(PAD):
        store(x, PAD - 1 - gap, load(x, PAD - 1 - gap + size))
        store(x, PAD + size + gap, load(x, PAD + gap))


@njit
def _put_to_rest(v: Floats, r: Floats, particle: int, spring: int, scale: float) -> bool:
    for lane in range(LANES):
        if not (abs(v[particle, lane]) < QUIET * scale and abs(r[spring, lane]) < QUIET * scale):
            return False
    for lane in range(LANES):
        v[particle, lane], r[spring, lane] = GLIDE * scale, 0.0
    return True


@njit(nogil=True)
def integrate(
    v: Floats,
    r: Floats,
    low: int,
    high: int,
    ring: bool,
    kicks: Floats,
    drifts: Floats,
    stiffness: Floats | None,
    inverse_mass: Floats | None,
    beta: float | None,
    scale: float,
    record_steps: Ints,
    record_rows: Ints,
    out: Floats,
) -> None:
    """Step v and r in place, and set out[:, k] to v[record_rows[k]] at step record_steps[k].

    Only the rows low … high-1 move at first. That window follows the waves.
    """
    first, end = PAD, len(v) - PAD
    step, closed = 0, False
    for k in range(len(record_steps)):
        while step < record_steps[k]:
            steps = min(BLOCK, record_steps[k] - step)
            stages = 4 * steps
            low, high = low - stages, high + stages
            closed = closed or (ring and (low < first or high > end))
            if closed:
                _wrap(v, end - first)
                _wrap(r, end - first)
                low, high = first - stages, end + stages
            else:
                low, high = max(low, first), min(high, end)

            # Each stage trails the one before by a particle, so tiles need no copies.
            for tile in range(low, high + stages, TILE):
                for stage in range(stages):
                    start, stop = max(low, tile - stage), min(high, tile + TILE - stage)
                    kick, drift = kicks[stage % 4], drifts[stage % 4]
                    if start < stop:
                        _sweep(v, r, start, stop, kick, drift, stiffness, inverse_mass, beta)
                    if start == low:
                        for lane in range(LANES):
                            r[low - 1, lane] = 0.0  # the window's left end is free

            while not closed and low + 1 < high and _put_to_rest(v, r, low, low, scale):
                low += 1
            while not closed and low + 1 < high and _put_to_rest(v, r, high - 1, high - 2, scale):
                high -= 1
            step += steps
        for lane in range(LANES):
            out[lane, k] = v[record_rows[k], lane] - GLIDE * scale


def new_state(size: int) -> tuple[Floats, Floats]:
    """Padded v and r for a chain, aligned so that no row straddles two cache lines."""
    count = 2 * (size + 2 * PAD) * LANES
    memory = np.empty(count + 8)
    skip = -memory.ctypes.data % 64 // 8
    v, r = memory[skip : skip + count].reshape(2, -1, LANES)
    return v, r
