"""The kernel's sweeps along the chain. Each is compiled without the terms that a chain lacks.

v[n] is a particle's velocity, s[n] the linear tension c·(u[n+1] - u[n]) of the spring to its right,
and w[n] the foundation's pull d·u[n]. Each holds a vector of realizations.

    kick, drift  b·Δt/m and a·Δt·c of one stage: a number, or a row with one for each particle
    cubic        β/c³: None for 0, True for 1, a number, or a row
    ground       a·Δt·d of each stage: a number or a row. None with no foundation
"""

from typing import Any

from numba import njit

from hookechain.methods.md.tuned.lanes import at, fma, load, load_singles, store
from hookechain.model import Floats, Ints, Singles

# Nothing here allocates, and counting references or wrapping for Python would only cost time.
inlined = njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


@inlined
def _force(tension: Any, cubic: Any, n: int) -> Any:
    if cubic is None:
        return tension
    return fma(tension * tension, tension * at(cubic, n), tension)


@inlined
def one_stage(
    state: Any, start: int, stop: int, kick: Any, drift: Any, cubic: Any, ground: Any, stage: int
) -> None:
    """Kick the particles start … stop-1, and drift the spring to the left of each."""
    v, s, w = state
    v_left, s_left = load(v, start - 1), load(s, start - 1)
    force_left = _force(s_left, cubic, start - 1)
    for n in range(start, stop):
        s_here = load(s, n)
        force = _force(s_here, cubic, n)
        net = force - force_left
        if ground is not None:
            net = net - load(w, n)
        v_here = fma(net, at(kick, n), load(v, n))
        store(v, n, v_here)
        store(s, n - 1, fma(v_here - v_left, at(drift, n - 1), s_left))
        if ground is not None:
            store(w, n, fma(v_here, at(ground[stage], n), load(w, n)))
        v_left, s_left, force_left = v_here, s_here, force


@inlined
def two_stages(
    state: Any, start: int, stop: int, kicks: Floats, drifts: Floats, cubic: Any
) -> None:
    """One stage on start … stop-1, and the next a particle behind, with one load and store each."""
    v, s, _ = state
    kick_a = kicks[0]
    kick_b = kicks[1]
    drift_a = drifts[0]
    drift_b = drifts[1]
    v_a, s_a = load(v, start - 1), load(s, start - 1)
    v_b, s_b = load(v, start - 2), load(s, start - 2)
    force_a = _force(s_a, cubic, start - 1)
    force_b = _force(s_b, cubic, start - 2)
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


@inlined
def stage_at_wall(
    state: Any,
    start: int,
    stop: int,
    kick: Any,
    drift: Any,
    cubic: Any,
    ground: Any,
    stage: int,
    ends: tuple[int, int],
    walls: Floats,
    lost: Any,
) -> None:
    """`one_stage` for rows that may include the `ends`. They hold the first two both or neither.

    A wall is a particle that only glides. A dashpot acts in the drift, solved exactly: in the
    kick it would lower the order to three.
    """
    v, s, w = state
    first, last = ends
    start = max(start, first)
    glide = load(v, first - 1)
    mean_left, s_left = load(v, start - 1), load(s, start - 1)
    force_left = s_left if start == first else _force(s_left, cubic, start - 1)
    for n in range(start, min(stop, last + 1)):
        s_here = load(s, n)
        force = s_here if n == last else _force(s_here, cubic, n)
        net = force - force_left
        if ground is not None:
            net = net - load(w, n)
        mean = after = fma(net, at(kick, n), load(v, n))
        if n in (first, last):
            end = int(n == last)
            speed = after - glide
            mean = fma(speed, walls[end, 1], after)
            slowed = fma(speed, walls[end, 2], after)
            store(lost, end, fma(after - slowed, fma(speed, 2.0, slowed - after), load(lost, end)))
            after = slowed
        store(v, n, after)
        store(
            s, n - 1, fma(mean - mean_left, walls[0, 0] if n == first else at(drift, n - 1), s_left)
        )
        if n == last:
            store(s, n, fma(glide - mean, walls[1, 0], s_here))
        if ground is not None:
            store(w, n, fma(mean, at(ground[stage], n), load(w, n)))
        mean_left, s_left, force_left = mean, s_here, force


@inlined
def half_steps_of_heat(
    v: Any, rows: Ints, factors: Floats, noise: Singles, firsts: Any, twice: bool, gained: Any
) -> None:
    """v ← decay·v + spread·ρ on these rows, once or twice: exact for friction and noise alone.

    `factors` has their decays, spreads and masses. The first rows are noisy, and take their ρ from
    `noise`, from the row that `firsts` gives for each half step. `gained` gathers the rise of m·v².
    """
    decays, spreads, masses = factors[0], factors[1], factors[2]
    total = load(gained, 0)
    noisy = noise.shape[2]
    for i in range(len(rows)):
        before = load(v, rows[i])
        after = before * at(decays, i)
        if i < noisy:
            after = fma(load_singles(noise, firsts[0] + i, v), at(spreads, i), after)
        if twice:
            after = after * at(decays, i)
            if i < noisy:
                after = fma(load_singles(noise, firsts[1] + i, v), at(spreads, i), after)
        store(v, rows[i], after)
        total = total + (after - before) * at(masses, i) * (after + before)
    store(gained, 0, total)
