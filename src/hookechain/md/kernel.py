"""The one MD kernel: Eq. 1, with any masses, springs, quartic term and ends.

The state is each particle's velocity v[n] and the linear tension s[n] = c·(u[n+1] - u[n]) of the
spring to its right. A row holds LANES realizations. numba compiles a kernel for each kind of chain,
without the terms that it lacks:

    kicks, drifts  [stage]: b·Δt/m and a·Δt·c; numbers on a uniform chain, rows of them on another
    cubic          β/c³: None for 0, True for 1, a number, or a row of them
    walls          None for free ends or a ring. Otherwise [stage, end]: a·Δt·K, and by what share
                   a dashpot changes v during the drift, on average and in all

Nothing is cached on disk: compiling takes a second or two, and a cache can race or go stale.
"""

from typing import Any

import numpy as np
from numba import njit

from hookechain.grid import Floats, Ints
from hookechain.md.lanes import LANES, at, fma, load, store

# Steps taken on a tile before moving on. A tile's v and s are 26 kB, to stay in the L1 cache.
BLOCK = 2
TILE = 1664 // LANES
# A stage carries a disturbance one particle on, so a block carries it REACH at most.
REACH = 4 * BLOCK
PAD = REACH + 2
# So many realizations share a window and a scale, whatever LANES is.
GROUP = 4

# A particle at the edge of the waves is put to rest while |v| and |s| are below QUIET × scale.
# On a plain harmonic chain that changes no velocity by more than √2·(8·steps + N)·QUIET × scale.
QUIET = 1e-22
# The whole chain glides at GLIDE × scale, which stretches no spring. Rounding against it
# absorbs the far tails of the waves, which would otherwise decay into slow subnormal numbers.
GLIDE = 1e-50

# Nothing here allocates, and counting references or wrapping for Python would only cost time.
_inner = njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


@_inner
def _force(tension: Any, cubic: Any, n: int) -> Any:
    if cubic is None:
        return tension
    return fma(tension * tension, tension * at(cubic, n), tension)


@_inner
def _one_stage(
    v: Floats, s: Floats, start: int, stop: int, kick: Any, drift: Any, cubic: Any
) -> None:
    """Kick the particles start … stop-1, and drift the spring to the left of each."""
    v_left, s_left = load(v, start - 1), load(s, start - 1)
    force_left = _force(s_left, cubic, start - 1)
    for n in range(start, stop):
        s_here = load(s, n)
        force = _force(s_here, cubic, n)
        v_here = fma(force - force_left, at(kick, n), load(v, n))
        store(v, n, v_here)
        store(s, n - 1, fma(v_here - v_left, at(drift, n - 1), s_left))
        v_left, s_left, force_left = v_here, s_here, force


@_inner
def _two_stages(
    v: Floats, s: Floats, start: int, stop: int, kicks: Floats, drifts: Floats, cubic: Any
) -> None:
    """One stage on start … stop-1, and the next a particle behind, with one load and store each."""
    if LANES == 4 and cubic is not None:  # so long a chain of operations stalls narrow vectors
        for k in range(2):
            _one_stage(v, s, start - k, stop - k, kicks[k], drifts[k], cubic)
        return
    kick_a, kick_b, drift_a, drift_b = kicks[0], kicks[1], drifts[0], drifts[1]
    v_a, s_a = load(v, start - 1), load(s, start - 1)
    v_b, s_b = load(v, start - 2), load(s, start - 2)
    force_a, force_b = _force(s_a, cubic, start - 1), _force(s_b, cubic, start - 2)
    for n in range(start, stop):
        s_here = load(s, n)
        force_here = _force(s_here, cubic, n)
        v_here = fma(force_here - force_a, at(kick_a, n), load(v, n))
        s_left = fma(v_here - v_a, at(drift_a, n - 1), s_a)
        force_left = _force(s_left, cubic, n - 1)
        v_left = fma(force_left - force_b, at(kick_b, n - 1), v_a)
        store(v, n - 1, v_left)
        store(s, n - 2, fma(v_left - v_b, at(drift_b, n - 2), s_b))
        v_a, s_a, force_a = v_here, s_here, force_here
        v_b, s_b, force_b = v_left, s_left, force_left
    store(v, stop - 1, v_a)
    store(s, stop - 2, s_b)


@_inner
def _stage_at_wall(
    v: Floats,
    s: Floats,
    start: int,
    stop: int,
    kick: Any,
    drift: Any,
    cubic: Any,
    walls: Floats,
    lost: Floats,
) -> None:
    """`_one_stage` for rows that may include an end. They hold the first two both or neither.

    A wall is a particle that only glides. A dashpot acts in the drift, solved exactly: in the
    kick it would lower the order to three.
    """
    first, last = PAD, len(v) - PAD - 1
    start, glide = max(start, first), load(v, first - 1)
    mean_left, s_left = load(v, start - 1), load(s, start - 1)
    force_left = s_left if start == first else _force(s_left, cubic, start - 1)
    for n in range(start, min(stop, last + 1)):
        s_here = load(s, n)
        force = s_here if n == last else _force(s_here, cubic, n)
        mean = after = fma(force - force_left, at(kick, n), load(v, n))
        if n in (first, last):
            end, speed = int(n == last), after - glide
            mean, slowed = fma(speed, walls[end, 1], after), fma(speed, walls[end, 2], after)
            store(lost, end, fma(after - slowed, fma(speed, 2.0, slowed - after), load(lost, end)))
            after = slowed
        store(v, n, after)
        store(
            s, n - 1, fma(mean - mean_left, walls[0, 0] if n == first else at(drift, n - 1), s_left)
        )
        if n == last:
            store(s, n, fma(glide - mean, walls[1, 0], s_here))
        mean_left, s_left, force_left = mean, s_here, force


@_inner
def _block(
    v: Floats,
    s: Floats,
    low: int,
    high: int,
    stages: int,
    kicks: Floats,
    drifts: Floats,
    cubic: Any,
    walls: Floats | None,
    lost: Floats,
) -> None:
    """Some stages on low … high-1. Each trails the one before, so tiles need no copies."""
    for tile in range(low, high + stages, TILE):
        for lag in range(0, stages, 2):
            start, stop, k = max(low, tile - lag), min(high + 1, tile + TILE - lag), lag % 4
            while start < stop:
                cut = stop
                if walls is not None:
                    clear = PAD + 3 <= start < len(v) - PAD - 1
                    if clear or start < PAD + 3:
                        cut = min(stop, len(v) - PAD - 1 if clear else PAD + 3)
                    if not clear:
                        for j in range(k, k + 2):
                            a, b = start + k - j, cut + k - j
                            _stage_at_wall(v, s, a, b, kicks[j], drifts[j], cubic, walls[j], lost)
                        start = cut
                        continue
                _two_stages(v, s, start, cut, kicks[k:], drifts[k:], cubic)
                start = cut


@_inner
def _continue_chain(v: Floats, s: Floats, ring: bool) -> None:
    """Fill the padding: a ring goes round, and a free end is a mirror."""
    first, end, sign = PAD, len(v) - PAD, 1.0 if ring else -1.0
    for gap in range(PAD):
        left, right = (end - 1 - gap, first + gap) if ring else (first + gap, end - 1 - gap)
        store(v, first - 1 - gap, load(v, left))
        store(v, end + gap, load(v, right))
        store(s, first - 1 - gap, load(s, left - (not ring)) * sign)
        store(s, end + gap, load(s, right - (not ring)) * sign)


@_inner
def _put_to_rest(v: Floats, s: Floats, n: int, group: int, scale: float) -> bool:
    quiet = QUIET * scale
    for lane in range(group * GROUP, (group + 1) * GROUP):
        if not (abs(v[n, lane]) < quiet and abs(s[n, lane]) + abs(s[n - 1, lane]) < quiet):
            return False
    for lane in range(group * GROUP, (group + 1) * GROUP):
        v[n, lane], s[n - 1, lane], s[n, lane] = GLIDE * scale, 0.0, 0.0
    return True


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
) -> tuple[int, int]:
    """Step v and s, the halves of `state`, and set out[:, k] to the row and step of records[k].

    `lost` gathers the fall of v² in each dashpot. A group moves only within its window of rows,
    which follows its waves; stepping the rest, which is exactly at rest, changes no bit of it.
    After so much work it returns its step and k, to be called again.
    """
    v, s = state[0], state[1]
    first, end = PAD, len(v) - PAD
    while k < len(records) and work > 0:
        if step == records[k, 0]:
            half, row = records[k, 1], records[k, 2]
            for lane in range(LANES):
                out[lane, k] = state[half, row, lane] - (1 - half) * GLIDE * scales[lane // GROUP]
            k += 1
            continue
        stages = 4 * min(BLOCK, records[k, 0] - step)
        low, high = end, first
        for group in range(LANES // GROUP):
            start, stop = windows[group, 0] - stages, windows[group, 1] + stages
            if ring and (start < first or stop > end):  # its waves go round from now on
                start, stop = first - stages, end + stages
            else:
                start, stop = max(start, first), min(stop, end)
            windows[group, 0], windows[group, 1] = start, stop
            low, high = min(low, start), max(high, stop)
        if walls is None and (low < first + 2 or high > end - 2):
            _continue_chain(v, s, ring)
            low = first - stages if low < first + 2 else low
            high = end + stages if high > end - 2 else high

        _block(v, s, low, high, stages, kicks, drifts, cubic, walls, lost)

        for group in range(LANES // GROUP):
            start, stop, scale = windows[group, 0], windows[group, 1], scales[group]
            while first <= start < stop - 1 and _put_to_rest(v, s, start, group, scale):
                start += 1
            while first <= start < stop - 1 and _put_to_rest(v, s, stop - 1, group, scale):
                stop -= 1
            windows[group, 0], windows[group, 1] = start, stop
        step += stages // 4
        work -= high - low
    return step, k


def new_state(size: int) -> Floats:
    """Padded v and s for a chain, aligned so that no row straddles two cache lines."""
    count = 2 * (size + 2 * PAD) * LANES
    memory = np.empty(count + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + count].reshape(2, -1, LANES)


def padded(mass: Floats, springs: Floats, ring: bool) -> tuple[Floats, Floats]:
    """A free end is mirrored in its missing bond, which never stretches and may have any spring."""
    if ring:
        return np.pad(mass, PAD, "wrap"), np.pad(springs, PAD, "wrap")
    bonds = np.r_[springs[0], springs[:-1], springs[0]]
    return np.pad(mass, PAD, "symmetric"), np.pad(bonds, (PAD - 1, PAD), "reflect")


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
    """`advance` for a caller's own velocities and stretches, on a free chain or a ring.

    They are laid out as by `new_state`, and only the rows low … high-1 move at first. They are
    stepped in place, and out[:, k] is set to v[record_rows[k]] at the step record_steps[k].
    """
    given = (np.ones(len(v)) if row is None else row for row in (inverse_mass, stiffness))
    ease, springs = padded(next(given)[PAD:-PAD], next(given)[PAD:-PAD], ring)
    state, lanes = new_state(len(v) - 2 * PAD), np.arange(LANES) % v.shape[1]
    state[0], state[1] = v[:, lanes], r[:, lanes] * springs[:, None]
    scheme = np.outer(kicks, ease), np.outer(drifts, springs), beta / springs**3 if beta else None
    windows, scales = np.tile([low, high], (LANES // GROUP, 1)), np.full(LANES // GROUP, scale)
    records = np.c_[record_steps, 0 * record_rows, record_rows]
    found, lost = np.empty((LANES, len(records))), np.zeros((2, LANES))
    advance(state, lost, *scheme, None, ring, windows, scales, records, found, 0, 0, 2**62)
    v[:], r[:] = state[0, :, : v.shape[1]], state[1, :, : v.shape[1]] / springs[:, None]
    out[:] = found[: len(out)]
