"""One vector of realizations on its way through time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hookechain.methods.md.half_steps import HeatSupply
from hookechain.methods.md.observer import check_records
from hookechain.methods.md.progress import State
from hookechain.methods.md.starts import Start
from hookechain.methods.md.tuned import kernel
from hookechain.methods.md.tuned.kernel import GROUP, PAD
from hookechain.methods.md.tuned.lanes import lanes_of
from hookechain.methods.md.tuned.scheme import Scheme
from hookechain.model import Floats, Ints, lattice

# Rows × blocks between two chances to be interrupted: some hundredths of a second.
_WORK = 5_000_000


class Variant(NamedTuple):
    """A way to run the kernel. All give the same bits."""

    lanes: int
    fused: bool  # two stages in one sweep


class Trajectories:
    def __init__(
        self,
        scheme: Scheme,
        variant: Variant,
        heated: Ints,
        velocities: Floats,
        first: int,
        start: Start | None = None,
    ) -> None:
        """`velocities` has a row for each lane, the realizations `first`, `first` + 1, …"""
        self._scheme = scheme
        self._variant = variant
        size = scheme.chain.size
        groups = variant.lanes // GROUP
        velocities = scheme.gain * velocities / np.sqrt(scheme.mass[heated])
        self._state = kernel.new_state(size, variant.lanes, 2 if scheme.ground is None else 3)
        if scheme.keeps_rest:
            self._scales = glides = np.abs(velocities).reshape(groups, -1).max(axis=1)
            self._windows = np.tile([heated[0] + PAD, heated[-1] + PAD + 1], (groups, 1))
        else:
            # A source's peak grows with the last time, on which no bit of a kept state may depend.
            peak = 1.0 if scheme.ensemble.keep_state else scheme.ensemble.problem.peak
            typical = scheme.gain * np.sqrt(peak / scheme.mass.max())
            self._scales = np.zeros(groups)
            glides = np.full(groups, typical)
            self._windows = np.tile([PAD, size + PAD], (groups, 1))
        self._state[0] = kernel.GLIDE * np.repeat(glides, GROUP)
        self._state[1:] = 0.0
        self._state[0, heated + PAD] += velocities.T
        if start:
            self._state[0, PAD:-PAD] += scheme.gain * start.velocity.T
            self._state[1, PAD - 1 : -PAD] = (
                scheme.gain * (lattice.bonds(scheme.chain) * start.stretch).T
            )
            if scheme.chain.pinned:
                self._state[2, PAD:-PAD] = (
                    scheme.gain * scheme.foundation[:, None] * start.displacement.T
                )
        self._lost = np.zeros((2, variant.lanes))
        self._gained = np.zeros(variant.lanes)
        self._heat = None
        if scheme.half_steps:
            self._heat = HeatSupply(
                scheme.half_steps, first + np.arange(variant.lanes), self._gained
            )
        self._step = 0
        self._start_energy = self._energy()

    def state(self) -> State:
        """With a row for each lane, so that a vector of another width can take it."""
        lanes = self._variant.lanes
        return {
            "step": np.full(lanes, self._step),
            "heat_from": np.full(lanes, self._heat.block_start if self._heat else 0),
            "parts": np.moveaxis(self._state, 2, 0),
            "windows": np.repeat(self._windows, GROUP, axis=0),
            "lost": self._lost.T,
            "gained": self._gained,
            "start_energy": self._start_energy,
        }

    def restore(self, state: State) -> None:
        """Go on from what `state` gave, for the same realizations."""
        self._step = int(state["step"][0])
        self._start_energy = state["start_energy"].copy()
        self._state[:] = np.moveaxis(state["parts"], 0, 2)
        self._windows[:] = state["windows"][::GROUP]
        self._lost[:] = state["lost"].T
        self._gained[:] = state["gained"]
        if self._heat:
            self._heat.at(int(state["heat_from"][0]))

    def record(self, records: Ints, cancelled: Callable[[], bool]) -> Floats:
        """Step on, and read each (step, part, row) of the state into a column."""
        scheme = self._scheme
        lanes, fused = self._variant
        parts, rows, _ = self._state.shape
        check_records(records, self._step, parts, rows)
        out = np.empty((lanes, len(records)))
        done = 0
        arrays = self._state, self._lost, *scheme.forces, self._windows, self._scales, records, out
        while done < len(records):
            if cancelled():
                raise KeyboardInterrupt
            heat = self._heat.at(self._step) if self._heat else None
            if heat:
                heat.check(self._step, lanes, rows)
            options = scheme.ground, heat, lanes_of(lanes), fused, scheme.ensemble.keep_state
            self._step, done = kernel.advance(*arrays, self._step, done, _WORK, *options)
        return out

    def drift(self) -> Floats:
        """How far each lane's energy is from what came in less what left, over what came in."""
        half_steps = self._scheme.half_steps
        supplied = half_steps.supplied(self._step) if half_steps else 0.0
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            balance = self._energy() - self._gained / 2 + supplied
            total = self._start_energy + supplied
            drift: Floats = np.where(total == 0, 0.0, np.abs(balance / total - 1))
        return drift

    def _energy(self) -> Floats:
        """With what the cold dashpots have taken."""
        scheme = self._scheme
        chain = self._scheme.chain
        last = self._scheme.chain.size
        bonds = slice(1 if chain.ring else 0, last + 1)  # a ring has one of them at both ends
        inner = slice(1, last + 1 if chain.ring else last)
        v, s = self._state[0, PAD:-PAD], self._state[1, PAD - 1 : -PAD]
        with np.errstate(all="ignore"):
            twice = np.einsum("n,nl,nl->l", scheme.mass, v, v) + scheme.mass[[0, -1]] @ self._lost
            twice += np.einsum("n,nl,nl->l", scheme.compliance[bonds], s[bonds], s[bonds])
            if scheme.beta.any():
                squares = (scheme.compliance[inner, None] * s[inner]) ** 2
                factors = scheme.beta[: len(squares)] / 2 / scheme.gain**2
                twice += np.einsum("n,nl,nl->l", factors, squares, squares)
            if chain.pinned:
                w = self._state[2, PAD:-PAD]
                twice += np.einsum("n,nl,nl->l", scheme.inverse_foundation, w, w)
        energy: Floats = twice / 2
        return energy
