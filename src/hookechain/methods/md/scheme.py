"""A chain and a time step, as the numbers that a kernel needs, and the energy of its state."""

from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hookechain.methods.md.driving import Driving
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.half_steps import HalfSteps, dashpot_factors
from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.methods.md.kernels.stage import Laws, Numbers
from hookechain.methods.md.kernels.sums import Sampler
from hookechain.model import Floats, Ints, lattice
from hookechain.model.local_state import Component
from hookechain.model.observables import TEMPERATURE
from hookechain.model.stiffening import breaking_distance, energy_above_rest

_PADDING = 32  # the plain kernel's loops run on to a multiple of this


class Variant(NamedTuple):
    """A way to take the steps. All give the same bits."""

    lanes: int  # with one, it is the plain kernel
    folded: bool = False  # whether it is compiled for the constants that are 0 or 1
    fused: bool = False  # whether a sweep on lanes takes two stages


class Scheme:
    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.chain = chain = ensemble.problem.chain
        self.mass = lattice.masses_and_springs(chain)[0]
        self._springs = lattice.bonds(chain)
        self._follows_law = lattice.follows_bond_law(chain)
        self._of_bonds = lattice.bond_constants(chain)
        onsite = chain.onsite_law
        self._of_particles = lattice.constants(chain, onsite.constants if onsite else ())
        self.laws = Laws(chain.bond_law, onsite, ensemble.moves, chain.driven)
        self.length = (chain.size // _PADDING + 1) * _PADDING + 1
        self.half_steps = HalfSteps(ensemble, self.mass)
        self.driving = Driving(ensemble) if chain.driven else None
        self.numbers = cache(self._numbers)
        # No bond that is shorter than this can have broken.
        sides = product(chain.kinds_of(chain.bond_law), (-1, 1))
        self.whole_within = min(breaking_distance(chain.bond_law, *each) for each in sides) / 2

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler([TEMPERATURE, *self.ensemble.problem.measured.values()], self.chain)

    def _numbers(self, folded: bool) -> Numbers:
        def constant(row: Floats, known: dict[float, Any]) -> Any:
            if np.ptp(row):
                return np.pad(row, (0, self.length - len(row)), "edge")
            return known.get(row[0], float(row[0]))

        known = {0.0: None, 1.0: True} if folded else {}
        chain, step = self.chain, self.ensemble.time_step
        inverse_mass = constant(1 / self.mass, {})
        return Numbers(
            size=chain.size,
            kicks=tuple(step * kick * inverse_mass for kick in KICKS),
            drifts=tuple(step * drift for drift in DRIFTS),
            mass=constant(self.mass, {}),
            of_bonds=tuple(constant(row, known) for row in self._of_bonds),
            of_particles=tuple(constant(row, known) for row in self._of_particles),
            ring=chain.ring,
            bonded=(bool(self._follows_law[0]), bool(self._follows_law[-1])),
            wall_springs=(float(self._springs[0]), float(self._springs[-1])),
            dashpots=dashpot_factors(chain, step * np.array(DRIFTS)),
        )

    def probe(self, part: Component, here: Ints) -> tuple[int, Ints, Floats]:
        """Which of v, r, u and the work to record, where, and the factor that gives `part`."""
        rows = here + part.shift
        if part.kind == "velocity":
            return 0, rows % self.chain.size, np.sqrt(self.mass[rows % self.chain.size])
        if part.kind == "bond":
            return 1, rows + 1, np.sqrt(self._springs[rows + 1])
        if part.kind == "foundation":
            return 2, rows, np.sqrt(lattice.foundations(self.chain)[rows])
        if part.kind == "work":
            return 3, 0 * rows, np.ones(len(rows))
        return 2, rows, np.ones(len(rows))

    # In these, v, r and u have a row for each realization.

    def energies(self, v: Floats, r: Floats, u: Floats) -> Floats:
        """For each, the kinetic one, and the potential one above that of the chain at rest."""
        chain = self.chain
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            bonds = self._springs / 2 * r**2
            if not chain.bond_law.harmonic:
                by_law = energy_above_rest(chain.bond_law, r, self._of_bonds)
                bonds = np.where(self._follows_law, by_law, bonds)
            potential = bonds[:, chain.ring :].sum(axis=1)  # a ring has one bond at both ends
            if chain.onsite_law:
                potential += energy_above_rest(chain.onsite_law, u, self._of_particles).sum(axis=1)
            return np.stack([(self.mass / 2 * v**2).sum(axis=1), potential], axis=1)

    def rounding(self, r: Floats, u: Floats) -> Floats:
        """Of each one's potential energy, now and at rest, if it is a formula's."""
        total = np.zeros(len(r))
        for law, x, constants in (
            (self.chain.bond_law, r, self._of_bonds),
            (self.chain.onsite_law, u, self._of_particles),
        ):
            if law and law.written:
                total += 4 * law.written.rounding(x, *constants).sum(axis=1)
        return total

    def has_broken(self, r: Floats) -> bool:
        if self.whole_within == np.inf:
            return False
        lanes, long = np.nonzero((np.abs(r) > self.whole_within) & self._follows_law)
        return any(
            abs(stretch)
            > breaking_distance(self.chain.bond_law, tuple(kind), int(np.sign(stretch)))
            for stretch, kind in zip(r[lanes, long], self._of_bonds.T[long].tolist(), strict=True)
        )
