"""The direct engine: step every trajectory with the kernel."""

from typing import Any

import numpy as np

from hookechain import grid
from hookechain.errors import RunError
from hookechain.grid import Floats, Points
from hookechain.md import kernel
from hookechain.md.ensemble import Ensemble
from hookechain.md.integrator import DRIFTS, KICKS
from hookechain.md.kernel import GROUP, PAD
from hookechain.md.lanes import LANES
from hookechain.model.chain import Chain

# Beyond this the step no longer resolves the hardest bonds of an anharmonic chain.
MAX_ENERGY_DRIFT = 1e-3
# Rows × blocks between two chances to be interrupted: some hundredths of a second.
_WORK = 5_000_000


def _walls(chain: Chain, drifts: Floats) -> Floats | None:
    if all(wall.free for wall in chain.walls):
        return None
    walls = np.empty((4, 2, 3))
    for end, wall in enumerate(chain.walls):
        decay = -wall.damping / chain.parts[-end].mass * drifts
        mean = np.divide(np.expm1(decay), decay, out=np.ones(4), where=decay != 0)
        walls[:, end] = np.c_[wall.spring * drifts, mean - 1, np.expm1(decay)]
    return walls


def _scheme(chain: Chain, step: float) -> tuple[tuple[Any, ...], float]:
    """The kernel's view of a chain, and the factor on its state that goes with it."""
    kicks, drifts = step * np.array(KICKS), step * np.array(DRIFTS)
    walls = _walls(chain, drifts)
    mass, springs = kernel.padded(*grid.masses_and_springs(chain), chain.ring)
    cubic: Any = chain.beta / springs**3 if chain.beta else None
    gain = 1.0
    if chain.beta and np.ptp(springs) == 0:
        cubic = float(cubic[0])
        if 1e-12 < cubic < 1e12:  # scaling the state by its root saves a product in each force
            cubic, gain = True, cubic**0.5
    if chain.uniform:
        return (kicks / mass[0], drifts * springs[0], cubic, walls, chain.ring), gain
    return (kicks[:, None] / mass, drifts[:, None] * springs, cubic, walls, chain.ring), gain


class Direct:
    """Maps sqrt(m)·v of the heated particles at t = 0 to sqrt(m)·v at the points.

    For flux or energy, the other three parts of `observables.Around` follow, point by point.
    """

    def __init__(self, ensemble: Ensemble, points: Points) -> None:
        self._ensemble, self._cancelled = ensemble, False
        self._chain = chain = ensemble.problem.chain
        self._scheme, self._gain = _scheme(chain, ensemble.time_step)
        self._mass, bonds = grid.masses_and_springs(chain)[0], grid.bonds(chain)
        self._compliance = np.divide(1, bonds, out=np.zeros(len(bonds)), where=bonds > 0)
        self._heated = grid.sources(ensemble.problem).site - chain.sites.start

        here = points.site - chain.sites.start
        probes = [(0, here)]
        if ensemble.problem.observables:
            before = (here - 1) % chain.size if chain.ring else here - 1
            probes += [(0, (here + 1) % chain.size), (1, before), (1, here)]
        squares = [self._compliance[n + 1] if half else self._mass[n] for half, n in probes]
        self._units = np.sqrt(np.concatenate(squares)) / self._gain
        steps = np.rint(points.time / ensemble.time_step).astype(np.int64)
        records = np.concatenate([np.c_[steps, 0 * n + half, n + PAD] for half, n in probes])
        order = np.argsort(records[:, 0], kind="stable")
        self._records, self._unsort = records[order], np.argsort(order)

    @property
    def records(self) -> int:
        return len(self._records)

    def cancel(self) -> None:
        """Make the calls that other threads are in end soon."""
        self._cancelled = True

    def __call__(self, initial: Floats) -> tuple[Floats, float]:
        """One row of records per row of `initial`, and the largest relative energy drift."""
        state, records = kernel.new_state(self._chain.size), np.empty((LANES, len(self._records)))
        out, worst = np.empty((len(initial), len(self._records))), 0.0
        for first in range(0, len(initial), LANES):
            rows = initial[first : first + LANES]
            lanes = np.pad(rows, ((0, LANES - len(rows)), (0, 0)), mode="edge")
            velocities = self._gain * lanes / np.sqrt(self._mass[self._heated])
            drift = self._step(velocities, state, records)
            worst = float(np.max(drift[: len(rows)], initial=worst))
            if self._chain.beta and not worst <= MAX_ENERGY_DRIFT:
                raise RunError(self._advice(worst))
            np.take(records[: len(rows)], self._unsort, 1, out[first : first + LANES], "clip")
        out *= self._units
        return out, worst

    def _step(self, velocities: Floats, state: Floats, records: Floats) -> Floats:
        """Run LANES realizations to the last record, and return each one's energy drift."""
        scales = np.abs(velocities).reshape(LANES // GROUP, -1).max(axis=1)
        windows = np.tile([self._heated[0] + PAD, self._heated[-1] + PAD + 1], (len(scales), 1))
        state[0], state[1] = kernel.GLIDE * np.repeat(scales, GROUP), 0.0
        state[0, self._heated + PAD] += velocities.T
        lost, step, done = np.zeros((2, LANES)), 0, 0
        constant = state, lost, *self._scheme, windows, scales, self._records, records
        before = self._energy(state, lost)
        while done < len(self._records):
            if self._cancelled:
                raise KeyboardInterrupt
            step, done = kernel.advance(*constant, step, done, _WORK)
        return np.abs(self._energy(state, lost) / before - 1)

    def _energy(self, state: Floats, lost: Floats) -> Floats:
        """With what the dashpots have taken."""
        chain, last = self._chain, self._chain.size
        bonds = slice(1 if chain.ring else 0, last + 1)  # a ring has one of them at both ends
        inner = slice(1, last + 1 if chain.ring else last)
        v, s = state[0, PAD:-PAD], state[1, PAD - 1 : -PAD]
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            twice = np.einsum("n,nl,nl->l", self._mass, v, v) + self._mass[[0, -1]] @ lost
            twice += np.einsum("n,nl,nl->l", self._compliance[bonds], s[bonds], s[bonds])
            if chain.beta:
                squares = (self._compliance[inner, None] * s[inner]) ** 2
                twice += chain.beta / 2 / self._gain**2 * np.einsum("nl,nl->l", squares, squares)
        energy: Floats = twice / 2
        return energy

    def _advice(self, drift: float) -> str:
        step, beta = self._ensemble.time_step, self._chain.beta
        what = f"drifted by {drift:.2g} of itself" if np.isfinite(drift) else "blew up"
        cure = (
            f"Lower time_step from {step:g} (try {step / 4:g}), or lower beta or the temperature."
        )
        if beta < 0:
            cure = "With beta < 0 a stretched bond breaks: lower |beta| or the temperature."
        return (
            f"{self._ensemble.name}: energy is not conserved: a realization's energy {what} "
            f"(limit {MAX_ENERGY_DRIFT:g}). {cure}"
        )
