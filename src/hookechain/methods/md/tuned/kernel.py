"""The tuned kernel: Eq. 1, with any masses, springs, quartic term, ends, foundation and heat.

It takes the sweeps of `stages` through tiles of the chain, and only where waves have arrived. The
state's parts are v, s and, with a foundation, w. numba compiles a kernel for each kind of chain:

    kicks, drifts, ground  [stage]: see `stages`
    walls                  None for free ends or a ring. Otherwise [stage, end]: a·Δt·K, and by what
                           share a dashpot changes v during the drift, on average and in all
    heat                   None with no friction or noise

Nothing is cached on disk: compiling takes a second or two, and a cache can race or go stale.
"""

from typing import Any

import numpy as np
from numba import njit

from hookechain.methods.md.half_steps import Heat
from hookechain.methods.md.tuned.lanes import LANES, load, store, vectors
from hookechain.methods.md.tuned.stages import (
    half_steps_of_heat,
    inlined,
    one_stage,
    stage_at_wall,
    two_stages,
)
from hookechain.model import Floats, Ints

# Steps taken on a tile before moving on. A tile's v and s are 26 kB, to stay in the L1 cache.
BLOCK = 2
_TILE_VALUES = 1664
TILE = _TILE_VALUES // LANES
# A stage carries a disturbance one particle on, so a block carries it REACH at most.
REACH = 4 * BLOCK
PAD = REACH + 2
# So many realizations share a window and a scale, however many a vector holds.
GROUP = 4

# A particle at the edge of the waves is put to rest while |v| and |s| are below QUIET × scale.
# On a plain harmonic chain that changes no velocity by more than √2·(8·steps + N)·QUIET × scale.
QUIET = 1e-22
# The whole chain glides at GLIDE × scale, which stretches no spring. Rounding against it
# absorbs the far tails of the waves, which would otherwise decay into slow subnormal numbers.
GLIDE = 1e-50


@inlined
def _block(
    state: Any,
    low: int,
    high: int,
    stages: int,
    scheme: Any,
    cubic: Any,
    ground: Any,
    walls: Floats | None,
    lost: Any,
) -> None:
    """Some stages on low … high-1. Each trails the one before, so tiles need no copies."""
    kicks, drifts, (first, last), tile_rows, fused = scheme
    for tile in range(low, high + stages, tile_rows):
        for lag in range(0, stages, 2):
            start = max(low, tile - lag)
            stop = min(high + 1, tile + tile_rows - lag)
            k = lag % 4
            while start < stop:
                cut = stop
                clear = True
                if walls is not None:  # the rows next to a wall take a slower sweep
                    clear = first + 3 <= start < last
                    if clear or start < first + 3:
                        cut = min(stop, last if clear else first + 3)
                if ground is None and clear and fused:
                    two_stages(state, start, cut, kicks[k:], drifts[k:], cubic)
                else:
                    for j in range(k, k + 2):
                        a = start + k - j
                        b = cut + k - j
                        kick = kicks[j]
                        drift = drifts[j]
                        if clear:
                            one_stage(state, a, b, kick, drift, cubic, ground, j)
                        elif walls is not None:
                            ends = (first, last)
                            wall = walls[j]
                            stage_at_wall(
                                state, a, b, kick, drift, cubic, ground, j, ends, wall, lost
                            )
                start = cut


@inlined
def _continue_chain(state: Any, first: int, end: int, ring: bool, ground: Any) -> None:
    """Fill the padding: a ring goes round, and a free end is a mirror."""
    v, s, w = state
    for gap in range(PAD):
        left, right = (end - 1 - gap, first + gap) if ring else (first + gap, end - 1 - gap)
        store(v, first - 1 - gap, load(v, left))
        store(v, end + gap, load(v, right))
        if ring:
            store(s, first - 1 - gap, load(s, left))
            store(s, end + gap, load(s, right))
        else:  # the image of the spring to a particle's right is the one to its left, reversed
            store(s, first - 1 - gap, load(s, left - 1) * -1.0)
            store(s, end + gap, load(s, right - 1) * -1.0)
        if ground is not None:
            store(w, first - 1 - gap, load(w, left))
            store(w, end + gap, load(w, right))


@inlined
def _put_to_rest(v: Floats, s: Floats, n: int, group: int, scale: float) -> bool:
    quiet = QUIET * scale
    for lane in range(group * GROUP, (group + 1) * GROUP):
        if not (abs(v[n, lane]) < quiet and abs(s[n, lane]) + abs(s[n - 1, lane]) < quiet):
            return False
    for lane in range(group * GROUP, (group + 1) * GROUP):
        v[n, lane] = GLIDE * scale
        s[n - 1, lane] = 0.0
        s[n, lane] = 0.0
    return True


@inlined
def _widen_windows(windows: Ints, stages: int, first: int, end: int, ring: bool) -> tuple[int, int]:
    """By as far as these stages can carry a wave. Returns the rows that hold all of them."""
    low, high = end, first
    for group in range(len(windows)):
        start, stop = windows[group, 0] - stages, windows[group, 1] + stages
        if ring and (start < first or stop > end):  # its waves go round from now on
            start, stop = first - stages, end + stages
        else:
            start = max(start, first)
            stop = min(stop, end)
        windows[group, 0] = start
        windows[group, 1] = stop
        low = min(low, start)
        high = max(high, stop)
    return low, high


@inlined
def _narrow_windows(windows: Ints, v: Floats, s: Floats, scales: Floats) -> None:
    for group in range(len(windows)):
        start = windows[group, 0]
        stop = windows[group, 1]
        scale = scales[group]
        while PAD <= start < stop - 1 and _put_to_rest(v, s, start, group, scale):
            start += 1
        while PAD <= start < stop - 1 and _put_to_rest(v, s, stop - 1, group, scale):
            stop -= 1
        windows[group, 0] = start
        windows[group, 1] = stop


@inlined
def _noise_row(heat: Heat, half: int) -> int:
    """Where this half step's numbers start. Half steps are counted from t = 0."""
    _, pairs, noisy, _ = heat.noise.shape
    return int((half % 4 * pairs + half // 4 - heat.first_pair) * noisy)


@inlined
def _half_steps(v: Any, heat: Heat, half: int, twice: bool, lanes: Any) -> None:
    firsts = (_noise_row(heat, half), _noise_row(heat, half + 1))
    gained = vectors(heat.gained, lanes)
    half_steps_of_heat(v, heat.rows, heat.factors, heat.noise, firsts, twice, gained)


@njit(nogil=True, _nrt=False, no_cfunc_wrapper=True)
def advance(
    state: Floats,
    lost: Floats,
    kicks: Floats,
    drifts: Floats,
    cubic: Any,
    walls: Floats | None,
    ring: bool,
    windows: Ints,
    scales: Floats,
    records: Ints,
    out: Floats,
    step: int,
    k: int,
    work: int,
    ground: Floats | None = None,
    heat: Heat | None = None,
    lanes: tuple[int, ...] | None = None,
    fused: bool = True,
    aligned: bool = False,
) -> tuple[int, int]:
    """Step `state`, and set out[:, k] to the (step, part, row) of records[k].

    `lost` gathers the fall of v² in each dashpot. A group moves only within its window of rows,
    which follows its waves; stepping the rest, which is exactly at rest, changes no bit of it. A
    group with the scale 0 is never put to rest. After so much work it returns its step and k, to
    be called again.

    `lanes` and `fused`, which takes two stages in one sweep, change the speed and no bit.
    Particles are put to rest after each block of steps. Blocks start at the last record, or if they
    are `aligned` at t = 0, so that no record changes a bit.
    """
    first = PAD
    end = state.shape[1] - PAD
    width = state.shape[2]
    parts = vectors(state[0], lanes), vectors(state[1], lanes), vectors(state[-1], lanes)
    scheme = kicks, drifts, (first, end - 1), 2 * _TILE_VALUES // (width * len(state)), fused
    begun = False
    while k < len(records) and work > 0:
        if step == records[k, 0]:
            part, row = records[k, 1], records[k, 2]
            for lane in range(width):
                glide = GLIDE * scales[lane // GROUP] if part == 0 else 0.0
                out[lane, k] = state[part, row, lane] - glide
            k += 1
            continue
        left_in_block = BLOCK - step % BLOCK if aligned else BLOCK
        stages = 4 * min(left_in_block, records[k, 0] - step)
        if heat is not None:
            if step == heat.stop:
                break
            stages = 4
            if not begun:
                _half_steps(parts[0], heat, 2 * step, False, lanes)
        low, high = _widen_windows(windows, stages, first, end, ring)
        if walls is None and (low < first + 2 or high > end - 2):
            _continue_chain(parts, first, end, ring, ground)
            low = first - stages if low < first + 2 else low
            high = end + stages if high > end - 2 else high

        _block(parts, low, high, stages, scheme, cubic, ground, walls, vectors(lost, lanes))

        step += stages // 4
        if not aligned or step % BLOCK == 0:
            _narrow_windows(windows, state[0], state[1], scales)
        work -= high - low
        if heat is not None:  # one sweep ends this step and begins the next, unless we stop between
            begun = work > 0 and step < min(records[k, 0], heat.stop)
            _half_steps(parts[0], heat, 2 * step - 1, begun, lanes)
    return step, k


def new_state(size: int, lanes: int = LANES, parts: int = 2) -> Floats:
    """Padded v and s for a chain, aligned so that no row straddles two cache lines."""
    count = parts * (size + 2 * PAD) * lanes
    memory = np.empty(count + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + count].reshape(parts, -1, lanes)


def padded(mass: Floats, springs: Floats, ring: bool) -> tuple[Floats, Floats]:
    """A free end is mirrored in its missing bond, which never stretches and may have any spring."""
    if ring:
        return np.pad(mass, PAD, "wrap"), np.pad(springs, PAD, "wrap")
    bonds = np.r_[springs[0], springs[:-1], springs[0]]
    return np.pad(mass, PAD, "symmetric"), np.pad(bonds, (PAD - 1, PAD), "reflect")
