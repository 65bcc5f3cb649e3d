"""One realization on its way through time, by the plain stepper."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from hookechain.methods.md import plain
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.half_steps import HalfSteps, HeatSupply, dashpot_factors
from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.methods.md.observer import check_records
from hookechain.methods.md.progress import State
from hookechain.methods.md.starts import Start
from hookechain.model import Floats, Ints, lattice
from hookechain.model.local_state import DISPLACEMENT, Component
from hookechain.model.stiffening import breaking_distance, energy_above_rest

# The chain glides at this speed. Rounding against it absorbs the far tails of the waves, which
# would otherwise decay into slow subnormal numbers.
_GLIDE = 1e-50
_NEGLIGIBLE = 1e-5  # a drift that is below every limit
_SPACING = 128  # doubles. A CPU confuses addresses that lie nearly a multiple of 4 kB apart
_WORK = 10_000_000  # particle-steps between two chances to be interrupted


def _compact(row: Floats, length: int) -> Any:
    """One number if all particles share it, which is quicker."""
    return float(row[0]) if np.ptp(row) == 0 else np.pad(row, (0, length - len(row)), "edge")


def _aligned(rows: int, length: int) -> Floats:
    """Zeros, with each row at the start of a cache line."""
    width = length + (_SPACING - length) % (4 * _SPACING)
    memory = np.zeros(rows * width + 8)
    return memory[-memory.ctypes.data % 64 // 8 :][: rows * width].reshape(rows, width)


class PlainScheme:
    """A chain and a time step, as the plain stepper needs them."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.chain = ensemble.problem.chain
        chain = self.chain
        step = ensemble.time_step
        self.mass = lattice.masses_and_springs(chain)[0]
        self.springs = lattice.bonds(chain)
        self.follows_law = lattice.follows_bond_law(chain)
        self.of_bonds = lattice.bond_constants(chain)
        onsite_keys = chain.onsite_law.constants if chain.onsite_law else ()
        self.of_particles = lattice.constants(chain, onsite_keys)
        self.length = (chain.size // plain.PADDING + 1) * plain.PADDING + 1
        self.numbers = plain.Numbers(
            size=chain.size,
            kicks=step * np.array(KICKS),
            drifts=step * np.array(DRIFTS),
            inverse_mass=_compact(1 / self.mass, self.length),
            of_bonds=tuple(_compact(row, self.length) for row in self.of_bonds),
            of_particles=tuple(_compact(row, self.length) for row in self.of_particles),
            ring=chain.ring,
            bonded=(bool(self.follows_law[0]), bool(self.follows_law[-1])),
            wall_springs=(float(self.springs[0]), float(self.springs[-1])),
            dashpots=dashpot_factors(chain, step * np.array(DRIFTS)),
        )
        moves = chain.onsite_law is not None or DISPLACEMENT in ensemble.parts
        self.advance = plain.kernel_for(chain.bond_law, chain.onsite_law, moves)
        has_heat = chain.friction or ensemble.problem.driven
        self.half_steps = HalfSteps(ensemble, self.mass) if has_heat else None
        law = chain.bond_law
        # No bond that is shorter than this can have broken.
        sides = product(chain.kinds_of(law), (-1, 1))
        self.whole_within = min(breaking_distance(law, *each) for each in sides) / 2

    def probe(self, part: Component, here: Ints) -> tuple[int, Ints, Floats]:
        """Which row of the state to record, where, and the factor that makes `part` of it."""
        rows = here + part.shift
        if part.kind == "velocity":
            return 0, rows % self.chain.size, np.sqrt(self.mass[rows % self.chain.size])
        if part.kind == "bond":
            return 1, rows + 1, np.sqrt(self.springs[rows + 1])
        if part.kind == "foundation":
            return 2, rows, np.sqrt(lattice.foundations(self.chain)[rows])
        return 2, rows, np.ones(len(rows))


class Trajectory:
    """It answers as the tuned kernel's `Trajectories` does, with one lane."""

    def __init__(
        self,
        scheme: PlainScheme,
        heated: Ints,
        velocities: Floats,
        number: int,
        start: Start | None,
    ) -> None:
        """`velocities` has one row, with sqrt(m)·v of the heated particles."""
        self._scheme = scheme
        size = scheme.chain.size
        memory = _aligned(4, plain.MARGIN + scheme.length)
        self._rows = memory[:3]
        self._forces = memory[3, : scheme.length]
        self._state = self._rows[:, plain.MARGIN :]
        self._state[0, :size] = _GLIDE
        self._state[0, heated] += velocities[0] / np.sqrt(scheme.mass[heated])
        if start:
            self._state[0, :size] += start.velocity[0]
            self._state[1, : size + 1] = start.stretch[0]
            self._state[2, :size] = start.displacement[0]
        self._lost = np.zeros(2)
        self._gained = np.zeros(1)
        self._step = 0
        self._heat = None
        if scheme.half_steps:
            self._heat = HeatSupply(scheme.half_steps, np.array([number]), self._gained)
        self._start = np.array(self._energies())

    def state(self) -> State:
        return {
            "step": np.array([self._step]),
            "parts": self._state[None],
            "lost": self._lost[None],
            "gained": self._gained,
            "start": self._start[None],
        }

    def restore(self, state: State) -> None:
        self._step = int(state["step"][0])
        self._start = state["start"][0]
        self._state[:] = state["parts"][0]
        self._lost[:] = state["lost"][0]
        self._gained[:] = state["gained"]

    def record(self, records: Ints, cancelled: Callable[[], bool]) -> Floats:
        """Step on, and read each (step, part, row) of the state into a column."""
        scheme = self._scheme
        check_records(records, self._step, len(self._state), scheme.chain.size + 1)
        out = np.empty(len(records))
        done = 0
        arrays = self._rows, self._forces, self._lost, scheme.numbers
        while done < len(records):
            if cancelled():
                raise KeyboardInterrupt
            heat = self._heat.at(self._step) if self._heat else None
            stop = self._step + _WORK // scheme.chain.size + 1
            if heat:
                heat.check(self._step, 1, scheme.chain.size)
                stop = min(stop, heat.stop)
            self._step, done = scheme.advance(*arrays, heat, records, out, self._step, done, stop)
        return np.asarray(out - _GLIDE * (records[:, 1] == 0))[None]

    def drift(self) -> Floats:
        """How far the energy is from what came in less what left, over what came in."""
        scheme = self._scheme
        energies = self._energies()
        supplied = scheme.half_steps.supplied(self._step) if scheme.half_steps else 0.0
        exchanged = (self._gained[0] - scheme.mass[[0, -1]] @ self._lost) / 2
        # A law may lie below its value at rest, and then the motion says more than the start.
        scale = max(np.abs(self._start).sum() + supplied, energies[0], 1e-80)
        error = abs(sum(energies) - exchanged - self._start.sum())
        if error > _NEGLIGIBLE * scale:
            error -= min(self._rounding(), error)
        return np.array([error / scale])

    def has_broken(self) -> bool:
        scheme = self._scheme
        stretches = self._state[1, : len(scheme.springs)] * scheme.follows_law
        long = np.flatnonzero(np.abs(stretches) > scheme.whole_within)
        law = scheme.chain.bond_law
        return any(
            abs(r) > breaking_distance(law, tuple(constants), 1 if r > 0 else -1)
            for r, constants in zip(stretches[long], scheme.of_bonds.T[long].tolist(), strict=True)
        )

    def _rounding(self) -> float:
        """Of the potential energy, now and at rest, if it is a formula's."""
        scheme, size = self._scheme, self._scheme.chain.size
        total = 0.0
        for law, x, constants in (
            (scheme.chain.bond_law, self._state[1, : size + 1], scheme.of_bonds),
            (scheme.chain.onsite_law, self._state[2, :size], scheme.of_particles),
        ):
            if law and law.written:
                total += 4 * float(law.written.rounding(x, *constants).sum())
        return total

    def _energies(self) -> tuple[float, float]:
        """The kinetic one, and the potential one above that of the chain at rest."""
        scheme = self._scheme
        chain = self._scheme.chain
        v = self._state[0, : chain.size]
        u = self._state[2, : chain.size]
        r = self._state[1, : chain.size + 1]
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            by_law = energy_above_rest(chain.bond_law, r, scheme.of_bonds)
            bonds = np.where(scheme.follows_law, by_law, scheme.springs * r**2 / 2)
            potential = bonds[1:].sum() if chain.ring else bonds.sum()
            if chain.onsite_law:
                potential += energy_above_rest(chain.onsite_law, u, scheme.of_particles).sum()
            return float(np.sum(scheme.mass * v**2) / 2), float(potential)
