"""Skip the particles at rest, ahead of a pulse's waves.

Each group of four realizations has a window, its first and its last moving particle. Outside it the
chain only glides, and stepping that part would change no bit. So a vector of two groups can step
both of their windows, and still give what each group gives alone.
"""

from hookechain.methods.md.kernels.lanes import internal
from hookechain.methods.md.kernels.stage import Arrays
from hookechain.model import Ints

GROUP = 4
GLIDE = 1e-50  # times the group's highest velocity at t = 0
# A particle at the edge of a window is put to rest while |v| and |r| are below this, in that unit.
# On the paper's chain that changes no velocity by more than √2·(8·steps + N)·QUIET.
QUIET = 1e-22
_REACH = 4  # each stage of a step carries a disturbance one particle on


@internal
def widen(windows: Ints, size: int, ring: bool) -> tuple[int, int]:
    """By as far as a step can carry a wave. It returns the window that holds them all."""
    low, high = size, 0
    for group in range(len(windows)):
        first, last = windows[group, 0] - _REACH, windows[group, 1] + _REACH
        if ring and (first <= 0 or last >= size - 1):  # its waves go round from now on
            first, last = 0, size - 1
        windows[group, 0], windows[group, 1] = max(first, 0), min(last, size - 1)
        low, high = min(low, windows[group, 0]), max(high, windows[group, 1])
    return low, high


@internal
def _has_come_to_rest(state: Arrays, n: int, group: int) -> bool:
    """If this particle is quiet in all the group's lanes, put it exactly to rest."""
    v, r, width = state.v, state.r, len(state.glide)
    glide = state.glide[group * GROUP]
    quiet, start = glide * (QUIET / GLIDE), n * width + group * GROUP
    for i in range(start, start + GROUP):
        if not (abs(v[i]) < quiet and abs(r[i]) + abs(r[i + width]) < quiet):
            return False
    for i in range(start, start + GROUP):
        v[i], r[i], r[i + width] = glide, 0.0, 0.0
    return True


@internal
def narrow(state: Arrays, ring: bool) -> None:
    for group in range(len(state.windows)):
        first, last = state.windows[group, 0], state.windows[group, 1]
        if ring and first == 0:
            continue
        while first < last and _has_come_to_rest(state, first, group):
            first += 1
        while first < last and _has_come_to_rest(state, last, group):
            last -= 1
        state.windows[group, 0], state.windows[group, 1] = first, last
