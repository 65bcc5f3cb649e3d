"""A chain and a time step, as the numbers that the kernel needs."""

from typing import Any

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.half_steps import HalfSteps, dashpot_factors
from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.methods.md.tuned import kernel
from hookechain.model import Floats, Ints, lattice
from hookechain.model.chain import Chain
from hookechain.model.local_state import Component


def _walls(chain: Chain, drifts: Floats) -> Floats | None:
    springs = np.outer(drifts, [wall.spring for wall in chain.walls])
    walls = np.dstack([springs, dashpot_factors(chain, drifts)])
    return walls if walls.any() else None


def _by_stage(coefficients: Floats, values: Floats) -> Floats:
    """A row for each stage, or just a number if all particles share it, which is quicker."""
    return coefficients * values[0] if np.ptp(values) == 0 else coefficients[:, None] * values


class Scheme:
    """The state is `gain` times the true one."""

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self.chain = ensemble.problem.chain
        chain = self.chain
        step = ensemble.time_step
        kicks, drifts = step * np.array(KICKS), step * np.array(DRIFTS)
        self.mass = lattice.masses_and_springs(chain)[0]
        bonds = lattice.bonds(chain)
        self.compliance = np.divide(1, bonds, out=np.zeros(len(bonds)), where=bonds > 0)
        mass, springs = kernel.padded(*lattice.masses_and_springs(chain), chain.ring)

        self.beta, self.foundation = lattice.constants(chain, ["beta", "foundation"])
        foundation, beta = kernel.padded(self.foundation, self.beta, chain.ring)
        self.inverse_foundation = np.divide(
            1, self.foundation, out=np.zeros(chain.size), where=self.foundation > 0
        )

        cubic: Any = beta / springs**3 if self.beta.any() else None
        self.gain = 1.0
        if cubic is not None and np.ptp(springs) == np.ptp(beta) == 0:
            cubic = float(cubic[0])
            if 1e-12 < cubic < 1e12:  # scaling the state by its root saves a product in each force
                self.gain = cubic**0.5
                cubic = True
        kicks = kicks / mass[0] if chain.uniform else kicks[:, None] / mass
        self.forces = kicks, _by_stage(drifts, springs), cubic, _walls(chain, drifts), chain.ring
        self.ground = _by_stage(drifts, foundation) if chain.pinned else None
        has_heat = chain.friction or ensemble.problem.driven
        self.half_steps = (
            HalfSteps(ensemble, self.mass, self.gain, kernel.PAD) if has_heat else None
        )

    @property
    def keeps_rest(self) -> bool:
        """Whether particles that no wave has reached stay exactly as they are, gliding."""
        return self.ground is None and self.half_steps is None and self.ensemble.problem.only_kicked

    def probe(self, part: Component, here: Ints) -> tuple[int, Ints, Floats]:
        """Which part of the state to record, its rows, and the factor that makes `part` of it."""
        chain = self.chain
        rows = here + part.shift
        if part.kind == "velocity":
            rows %= chain.size
            index = 0
            squares = self.mass[rows]
        elif part.kind == "bond":
            rows = rows % chain.size if chain.ring else rows
            index = 1
            squares = self.compliance[rows + 1]
        else:
            index = 2
            squares = self.inverse_foundation[rows]
        return index, rows + kernel.PAD, np.sqrt(squares) / self.gain
