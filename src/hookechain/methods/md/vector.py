"""The realizations that a kernel steps at once, on their way through time."""

from collections.abc import Callable

import numpy as np

from hookechain.methods.md.half_steps import NoiseSupply, check_block
from hookechain.methods.md.kernels import driver, rest
from hookechain.methods.md.kernels.driver import NEVER, Averages
from hookechain.methods.md.kernels.stage import Arrays
from hookechain.methods.md.kernels.sums import offsets_of
from hookechain.methods.md.saving import State
from hookechain.methods.md.scheme import Scheme, Variant
from hookechain.methods.md.starts import Start
from hookechain.model import Floats, Ints

_NEGLIGIBLE = 1e-7  # a drift that is below every limit
_LINE = 8  # doubles in a cache line
_SPACING = 128  # doubles. A CPU confuses addresses that lie nearly a multiple of 4 kB apart
_WORK = 20_000_000  # particle-steps of a lane between two chances to be interrupted


def _aligned(rows: int, length: int) -> Floats:
    """Zeros, with each row at the start of a cache line."""
    width = length + (_SPACING - length) % (4 * _SPACING)
    memory = np.zeros(rows * width + _LINE)
    return memory[-memory.ctypes.data % 64 // 8 :][: rows * width].reshape(rows, width)


def check_records(records: Ints, step: int, size: int) -> None:
    """Each (step, part, row) must lie in the state, and in order from this step on."""
    steps, places = records[:, 0], records[:, 1:]
    in_order = (steps[:1] >= step).all() and (steps[1:] >= steps[:-1]).all()
    if not (in_order and (places >= 0).all() and (places <= (2, size)).all()):
        raise IndexError(f"a record lies outside the state, or before its step {step}")


class Vector:
    """With the plain kernel it has a single lane."""

    def __init__(
        self,
        scheme: Scheme,
        variant: Variant,
        first: int,
        heated: Ints,
        velocities: Floats,
        start: Start | None = None,
    ) -> None:
        """The realizations `first`, `first` + 1, …, with a row of sqrt(m)·v for each."""
        self._scheme, self._variant = scheme, variant
        ensemble, size, lanes = scheme.ensemble, scheme.chain.size, variant.lanes
        memory = _aligned(4, _LINE + scheme.length * lanes)
        v, r, u, forces = memory[:, _LINE:][:, : scheme.length * lanes]
        glide, lost, gained = np.full(lanes, rest.GLIDE), np.zeros(2 * lanes), np.zeros(2 * lanes)
        windows = np.tile([0, size - 1], (lanes // rest.GROUP, 1))
        velocities = velocities / np.sqrt(scheme.mass[heated])
        if ensemble.skips_rest:
            glide *= np.abs(velocities).reshape(len(windows), -1).max(axis=1).repeat(rest.GROUP)
            windows[:] = heated[0], heated[-1]
        self._arrays = Arrays(v, r, u, glide, lost, gained, windows, memory[0, _LINE - 1 :], forces)
        # The same memory, with a row for each realization.
        self._own = own = {
            "v": v.reshape(-1, lanes)[:size].T,
            "r": r.reshape(-1, lanes)[: size + 1].T,
            "u": u.reshape(-1, lanes)[: size * scheme.laws.moves].T,
            "lost": lost.reshape(2, lanes).T,
            "gained": gained.reshape(2, lanes).T,
        }
        own["v"][:] = glide[:, None]
        own["v"][:, heated] += velocities
        if start:
            own["v"] += start.velocity
            own["r"][:] = start.stretch
            own["u"][:] = start.displacement[:, : own["u"].shape[1]]
        own["start"] = scheme.energies(*self._motion())
        self._step = 0
        self._noise = NoiseSupply(scheme.half_steps, first + np.arange(lanes))
        self._advance = driver.advance_for(
            scheme.laws, lanes, ensemble.skips_rest, variant.fused, ensemble.is_summed
        )
        self._prepare_averages()

    def _prepare_averages(self) -> None:
        ensemble, problem = self._scheme.ensemble, self._scheme.ensemble.problem
        snapshots: tuple[float, ...] = ()
        every = count = 1
        if problem.average and ensemble.is_summed:
            snapshots, count = problem.snapshots, problem.average.count
            every = round(problem.average.every / ensemble.time_step)
        last = np.rint(np.divide(snapshots, ensemble.time_step)).astype(np.int64)
        self._first_samples = last - (count - 1) * every
        shape = len(problem.quantities), len(last), problem.chain.size, self._variant.lanes
        sums = _aligned(1, int(np.prod(shape)))[0, : np.prod(shape)]
        offsets = offsets_of(problem.quantities, len(last) * problem.chain.size)
        self._averages = Averages(self._first_samples.copy(), last, every, sums, offsets)
        self.sums = np.moveaxis(sums.reshape(shape), 3, 0)  # [lane, quantity, snapshot, site]

    def _motion(self) -> list[Floats]:
        """v, r and u. As contiguous rows, their sums do not depend on the number of lanes."""
        return [np.ascontiguousarray(self._own[name]) for name in "vru"]

    def state(self, is_final: bool) -> State:
        """With a row for each realization, so that a vector of another width can take it."""
        lanes = self._variant.lanes
        state = self._own | {"step": np.full(lanes, self._step)}
        if self._scheme.ensemble.skips_rest:
            state["windows"] = self._arrays.windows.repeat(rest.GROUP, axis=0)
        if not is_final:
            state |= {"sums": self.sums, "due": np.tile(self._averages.due, (lanes, 1))}
        return state

    def restore(self, state: State) -> None:
        """Go on from what `state` gave, for the same realizations."""
        self._step = int(state["step"][0])
        for name, values in self._own.items():
            values[:] = state[name]
        if self._scheme.ensemble.skips_rest:
            self._arrays.windows[:] = state["windows"][:: rest.GROUP]
        # A final state has no sums. An average that began before it is the earlier run's.
        self.sums[:] = state.get("sums", 0.0)
        unbegun = np.where(self._first_samples >= self._step, self._first_samples, NEVER)
        self._averages.due[:] = state["due"][0] if "due" in state else unbegun

    def record(self, records: Ints, cancelled: Callable[[], bool]) -> Floats:
        """Step on, and read each (step, part, row) of the state into a column."""
        size, lanes = self._scheme.chain.size, self._variant.lanes
        check_records(records, self._step, size)
        chain = self._scheme.numbers(self._variant.folded)
        out = np.empty((lanes, len(records)))
        done = 0
        while done < len(records):
            if cancelled():
                raise KeyboardInterrupt
            block = self._noise.at(self._step)
            check_block(block, self._step, lanes, size)
            stop = min(self._step + _WORK // size + 1, block.stop)
            self._step, done = self._advance(
                self._arrays, chain, block, self._averages, records, out, self._step, done, stop
            )
        return out

    def balance(self) -> tuple[Floats, Floats]:
        """How far each one's energy is from what came in less what left, and what passed through.

        Both are shares of what came in. The second is measured at the first particle with noise.
        """
        scheme, own = self._scheme, self._own
        v, r, u = self._motion()
        energies = scheme.energies(v, r, u)
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            exchanged = (own["gained"][:, 1] - (own["lost"] * scheme.mass[[0, -1]]).sum(axis=1)) / 2
            came_in = np.abs(own["start"]).sum(axis=1) + scheme.half_steps.supplied(self._step)
            # A law may lie below its value at rest, and then the motion says more than the start.
            scale = np.maximum(np.maximum(came_in, energies[:, 0]), 1e-80)
            error = np.abs(energies.sum(axis=1) - exchanged - own["start"].sum(axis=1))
            if (is_large := error > _NEGLIGIBLE * scale).any():
                error -= np.where(is_large, np.minimum(scheme.rounding(r, u), error), 0.0)
            return error / scale, np.abs(own["gained"][:, 0]) / 2 / scale

    def has_broken(self, lanes: int) -> bool:
        """Whether a bond has, in one of the first lanes."""
        return self._scheme.has_broken(self._own["r"][:lanes])
