"""The realizations that a kernel steps at once, on their way through time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hookechain.methods.md.half_steps import Blocks, check_block
from hookechain.methods.md.kernels import driver, rest
from hookechain.methods.md.kernels.stage import FED, MOST_FED, Arrays
from hookechain.methods.md.kernels.sums import Sampling
from hookechain.methods.md.saving import State
from hookechain.methods.md.scheme import Scheme, Variant
from hookechain.methods.md.starts import Start
from hookechain.methods.md.threads import uninterrupted
from hookechain.methods.md.windows import Samples
from hookechain.model import Floats, Ints

_NEGLIGIBLE = 1e-7  # a drift that is below every limit
_FAINT = 1e-6
_LINE = 8  # doubles in a cache line
_SPACING = 128  # doubles. A CPU confuses addresses that lie nearly a multiple of 4 kB apart
_WORK = 20_000_000  # particle-steps of a lane between two chances to be interrupted
_NO_SAMPLING = Sampling(
    np.empty(0, np.int64), np.empty((0, 0), np.int64), np.empty(0), np.empty((0, 0)), 0.0, 0
)


def _aligned(rows: int, length: int) -> Floats:
    """Zeros, with each row at the start of a cache line."""
    width = length + (_SPACING - length) % (4 * _SPACING)
    memory = np.zeros(rows * width + _LINE)
    return memory[-memory.ctypes.data % 64 // 8 :][: rows * width].reshape(rows, width)


def check_records(records: Ints, step: int, size: int) -> None:
    """Each (step, part, row) must lie in the state, and in order from this step on."""
    steps, places = records[:, 0], records[:, 1:]
    in_order = (steps[:1] >= step).all() and (steps[1:] >= steps[:-1]).all()
    is_inside = (places >= 0).all() and (places <= (3, size)).all()
    if not (in_order and is_inside and not places[places[:, 0] == 3, 1].any()):
        raise IndexError(f"a record lies outside the state, or before its step {step}")


def check_samples(samples: Samples, step: int, widths: Ints) -> None:
    """Likewise, each must be added within the sums."""
    in_order = (np.diff(samples.steps, prepend=step, append=samples.until) >= 0).all()
    is_inside = (samples.places < 0) | (samples.places + widths <= samples.sums.shape[1])
    if not (in_order and is_inside.all() and len(samples.places) == len(samples.steps)):
        raise IndexError(f"a sample lies outside the sums, or before its step {step}")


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
        work, v_before = np.zeros((MOST_FED + 1) * lanes), memory[0, _LINE - 1 :]
        self._arrays = Arrays(v, r, u, glide, lost, gained, work, windows, v_before, forces)
        # The same memory, with a row for each realization.
        self._own = own = {
            "v": v.reshape(-1, lanes)[:size].T,
            "r": r.reshape(-1, lanes)[: size + 1].T,
            "u": u.reshape(-1, lanes)[: size * scheme.laws.moves].T,
            "lost": lost.reshape(2, lanes).T,
            "gained": gained.reshape(2, lanes).T,
        }
        if scheme.driving:
            own["work"] = work.reshape(-1, lanes).T
        own["v"][:] = glide[:, None]
        own["v"][:, heated] += velocities
        if start:
            own["v"] += start.velocity
            own["r"][:] = start.stretch
            own["u"][:] = start.displacement[:, : own["u"].shape[1]]
        own["start"] = scheme.energies(*self._motion())
        self._step = 0
        self._sampler: Any = None  # its code lives only as long as it is held
        self._blocks = Blocks(scheme.half_steps, scheme.driving, first + np.arange(lanes))
        self._advance = driver.advance_for(scheme.laws, lanes, ensemble.skips_rest, variant.fused)

    def _motion(self) -> list[Floats]:
        """v, r and u. As contiguous rows, their sums do not depend on the number of lanes."""
        return [np.ascontiguousarray(self._own[name]) for name in "vru"]

    def state(self) -> State:
        """With a row for each realization, so that a vector of another width can take it."""
        lanes = self._variant.lanes
        state = self._own | {"step": np.full(lanes, self._step)}
        if self._scheme.ensemble.skips_rest:
            state["windows"] = self._arrays.windows.repeat(rest.GROUP, axis=0)
        return state

    def restore(self, state: State) -> None:
        """Go on from what `state` gave, for the same realizations."""
        self._step = int(state["step"][0])
        for name, values in self._own.items():
            values[:] = state[name]
        if self._scheme.ensemble.skips_rest:
            self._arrays.windows[:] = state["windows"][:: rest.GROUP]

    def record(
        self, records: Ints, cancelled: Callable[[], bool], samples: Samples | None = None
    ) -> Floats:
        """Step on, and read each (step, part, row) of the state into a column.

        The samples are added to their sums, which have a row for each of the first lanes.
        """
        scheme, lanes = self._scheme, self._variant.lanes
        size, chain = scheme.chain.size, scheme.numbers(self._variant.folded)
        check_records(records, self._step, size)
        with uninterrupted():
            sampling = self._sampling(samples)
        until = int(records[:, 0].max(initial=samples.until if samples else self._step))
        out = np.empty((lanes, len(records)))
        progress, end = (self._step, 0, 0), (until, len(records), len(sampling.steps))
        while progress != end:
            if cancelled():
                raise KeyboardInterrupt
            with uninterrupted():  # the first calls compile
                block = self._blocks.at(self._step)
                check_block(block, self._step, lanes, size, scheme.laws.driven)
                stop = min(self._step + _WORK // size + 1, block.stop, until)
                progress = self._advance(
                    self._arrays, chain, block, sampling, records, out, progress, stop
                )
            self._step = progress[0]
        if samples and len(samples.steps):
            samples.sums[:] = sampling.sums.reshape(-1, lanes).T[: len(samples.sums)]
        return out

    def _sampling(self, samples: Samples | None) -> Sampling:
        if not (samples and len(samples.steps)):
            return _NO_SAMPLING
        scheme, lanes = self._scheme, self._variant.lanes
        check_samples(samples, self._step, scheme.sampler.widths)
        sums = np.zeros((samples.sums.shape[1], lanes))
        sums[:, : len(samples.sums)] = samples.sums.T
        constants, step = scheme.sampler.constants, scheme.ensemble.time_step
        sampling = Sampling(samples.steps, samples.places, sums.ravel(), constants, step, 0)
        if self._sampler is None:
            chain = scheme.numbers(self._variant.folded)
            self._sampler = scheme.sampler.compiled(
                scheme.laws, lanes, self._arrays, chain, sampling
            )
        return sampling._replace(address=self._sampler.address)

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
            if scheme.driving:
                exchanged += own["work"][:, FED] + own["work"][:, 2 + FED]
                # A drive may begin so faintly that its relative errors mean nothing.
                came_in += (
                    own["work"][:, MOST_FED] + _FAINT * scheme.ensemble.problem.energy_of_drives
                )
            # A law may lie below its value at rest, and then the motion says more than the start.
            scale = np.maximum(np.maximum(came_in, energies[:, 0]), 1e-80)
            error = np.abs(energies.sum(axis=1) - exchanged - own["start"].sum(axis=1))
            if (is_large := error > _NEGLIGIBLE * scale).any():
                error -= np.where(is_large, np.minimum(scheme.rounding(r, u), error), 0.0)
            return error / scale, np.abs(own["gained"][:, 0]) / 2 / scale

    def has_broken(self, lanes: int) -> bool:
        """Whether a bond has, in one of the first lanes."""
        return self._scheme.has_broken(self._own["r"][:lanes])
