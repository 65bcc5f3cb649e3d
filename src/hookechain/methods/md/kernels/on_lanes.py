"""The kernel on lanes: the plain kernel's steps, for four or eight realizations at once.

A stage is one sweep along the chain, and what a particle hands to the next stays in the CPU's
registers. If the forces are cheap, loading and storing would take most of the time. One sweep then
takes two stages, the second a particle behind the first.
"""

from collections.abc import Callable
from typing import Any

from hookechain.methods.md.kernels import rest
from hookechain.methods.md.kernels.lanes import fma, internal, rows_of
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

LEFT, RIGHT, INNER = 0, 1, -1  # where a particle stands in the chain


def steps_for(laws: Laws, width: int, skips_rest: bool, fused: bool) -> Callable[..., None]:
    tension, kicked = forces_of(laws.bond, laws.onsite)
    pushed, wall_velocity, after_step = DRIVING[laws.driven]
    moves, is_driven = laws.moves, laws.driven
    rows = rows_of(width)

    @internal
    def passed(chain: Numbers, stage: Any, n: int, end: int, particle: Any, before: Any) -> Any:
        """Take one stage past particle n.

        `particle` is its v and u, and the stretch after it. `before` is the velocity with which the
        particle before it drifts, and the stretch and the tension between the two. This returns its
        new v and u with the new stretch before it, and then the next particle's `before`.
        """
        number, kick, span, glide, lost, drives, work = stage
        v, u, r_after = particle
        v_before, r_before, force_before = before
        force = tension(chain, n + 1, r_after, end == RIGHT)
        mean = v = kicked(chain, kick, n, v, u, force_before, force)
        if end != INNER:
            v = pushed(drives, number, end, v, force if end == RIGHT else force_before, work)
            mean, v = damped(chain, number, end, v, glide, lost)
        return (v, fma(mean, span, u), fma(mean - v_before, span, r_before)), (mean, r_after, force)

    @internal
    def put(v: Any, u: Any, r: Any, n: int, moved: Any) -> None:
        v[n], r[n] = moved[0], moved[2]
        if moves:
            u[n] = moved[1]

    @internal
    def sweep(
        state: Arrays, chain: Numbers, drives: Floats, stage: int, first: int, last: int
    ) -> None:
        """Beyond these particles is a wall, or a particle at rest, or the ring's other end."""
        v, r, u = rows(state.v), rows(state.r), rows(state.u)
        glide, lost, work = rows(state.glide)[0], rows(state.lost), rows(state.work)
        a = stage, chain.kicks[stage], chain.drifts[stage], glide, lost, drives, work
        is_closed, right = chain.ring and first == 0, RIGHT if last == chain.size - 1 else INNER

        beyond = wall_velocity(drives, stage, LEFT, glide)
        force = tension(chain, first, r[first], first == 0)
        if is_closed:
            force_before = tension(chain, last, r[last], False)
            beyond = kicked(chain, a[1], last, v[last], u[last], force_before, force)
        particle, before = (v[first], u[first], r[first + 1]), (beyond, r[first], force)
        held, before = passed(chain, a, first, LEFT if first == 0 else INNER, particle, before)

        if fused:
            # The stage b takes up the particle that the stage a has just left, which is `held`.
            b = (
                stage + 1,
                chain.kicks[stage + 1],
                chain.drifts[stage + 1],
                glide,
                lost,
                drives,
                work,
            )
            beyond = held[0] if is_closed else wall_velocity(drives, stage, RIGHT, glide)
            force = tension(chain, first, held[2], first == 0)
            before_b = wall_velocity(drives, stage + 1, LEFT, glide), held[2], force
            n = first + 1
            while n <= last:
                particle = v[n], u[n], r[n + 1]
                moved, before = passed(chain, a, n, right if n == last else INNER, particle, before)
                particle = held[0], held[1], moved[2]
                done, before_b = passed(
                    chain, b, n - 1, LEFT if n == 1 else INNER, particle, before_b
                )
                put(v, u, r, n - 1, done)
                held, start = moved, n + 1
                for n in range(start, last):  # the same again, for the many that are at no end
                    moved, before = passed(chain, a, n, INNER, (v[n], u[n], r[n + 1]), before)
                    particle = held[0], held[1], moved[2]
                    done, before_b = passed(chain, b, n - 1, INNER, particle, before_b)
                    put(v, u, r, n - 1, done)
                    held = moved
                n = max(start, last)
            particle = held[0], held[1], fma(beyond - before[0], a[2], before[1])
            a, before = b, before_b
        else:
            put(v, u, r, first, held)
            for n in range(first + 1, last):
                moved, before = passed(chain, a, n, INNER, (v[n], u[n], r[n + 1]), before)
                put(v, u, r, n, moved)
            particle = v[last], u[last], r[last + 1]

        moved, before = passed(chain, a, last, right, particle, before)
        put(v, u, r, last, moved)
        beyond = v[0] if is_closed else wall_velocity(drives, a[0], RIGHT, glide)
        r[last + 1] = fma(beyond - before[0], a[2], before[1])
        if is_closed:
            r[0] = r[last + 1]

    @internal
    def take_steps(state: Arrays, chain: Numbers, block: Block, start: int, stop: int) -> None:
        v, gained = rows(state.v), rows(state.gained)
        first, last = 0, chain.size - 1
        for step in range(start, stop):
            if skips_rest:
                first, last = rest.widen(state.windows, chain.size, chain.ring)
            else:
                half_step(v, gained, block, 2 * step)
            drives = block.drives[(step - block.first_step) * is_driven]
            for stage in range(0, 4, 1 + fused):
                sweep(state, chain, drives, stage, first, last)
            after_step(rows(state.work))
            if not skips_rest:
                half_step(v, gained, block, 2 * step + 1)
            elif step % 2:
                rest.narrow(state, chain.ring)

    return take_steps  # type: ignore[no-any-return]
