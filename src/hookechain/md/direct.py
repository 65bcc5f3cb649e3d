"""The direct engine: step every trajectory with the kernel."""

import numpy as np

from hookechain import grid
from hookechain.errors import RunError
from hookechain.grid import Floats, Points
from hookechain.md import kernel
from hookechain.md.ensemble import Ensemble
from hookechain.md.integrator import DRIFTS, KICKS
from hookechain.md.lanes import LANES

# Beyond this the step no longer resolves the hardest bonds of an anharmonic chain.
MAX_ENERGY_DRIFT = 1e-3


class Direct:
    """Maps sqrt(m)·v of the heated particles at t = 0 to sqrt(m)·v at the points."""

    def __init__(self, ensemble: Ensemble, points: Points) -> None:
        self._ensemble = ensemble
        self._chain = chain = ensemble.problem.chain
        self._mass, self._springs = grid.masses_and_springs(chain)
        self._heated = grid.sources(ensemble.problem).site - chain.sites.start
        steps = np.rint(points.time / ensemble.time_step).astype(np.int64)
        order = np.argsort(steps, kind="stable")
        self._steps, self._recorded = steps[order], points.site[order] - chain.sites.start
        self._unsort = np.argsort(order)

    def __call__(self, initial: Floats) -> tuple[Floats, float]:
        """One row of velocities per row of `initial`, and the largest relative energy drift."""
        chain, step, pad = self._chain, self._ensemble.time_step, kernel.PAD
        count = len(initial)
        initial = np.pad(initial, ((0, -count % LANES), (0, 0)), mode="edge")
        initial /= np.sqrt(self._mass[self._heated])
        plain = chain.uniform and chain.parts[0].stiffness == chain.parts[0].mass == 1
        constants = (
            int(self._heated[0]) + pad,
            int(self._heated[-1]) + pad + 1,
            chain.ring,
            step * np.array(KICKS),
            step * np.array(DRIFTS),
            None if plain else np.pad(self._springs, pad, mode="wrap"),
            None if plain else np.pad(1 / self._mass, pad, mode="wrap"),
            chain.beta or None,
        )
        rows = self._recorded + pad
        v, r = kernel.new_state(chain.size)
        out = np.empty((len(initial), len(rows)))
        drift = np.empty(len(initial))
        for first in range(0, len(initial), LANES):
            lanes = slice(first, first + LANES)
            scale = float(np.abs(initial[lanes]).max())
            v[:], r[:] = kernel.GLIDE * scale, 0.0
            v[self._heated + pad] += initial[lanes].T
            before = self._energy(v, r)
            kernel.integrate(v, r, *constants, scale, self._steps, rows, out[lanes])
            drift[lanes] = np.abs(self._energy(v, r) / before - 1)
            if chain.beta and not drift[lanes].max() <= MAX_ENERGY_DRIFT:
                raise RunError(self._advice(drift[lanes].max()))
        out *= np.sqrt(self._mass[self._recorded])
        return out[:count, self._unsort], float(drift.max())

    def _energy(self, v: Floats, r: Floats) -> Floats:
        v, r = v[kernel.PAD : -kernel.PAD], r[kernel.PAD : -kernel.PAD]
        with np.errstate(all="ignore"):  # a blown-up run is reported by the caller
            squares = r * r
            quartic = self._chain.beta / 4 * np.einsum("nl,nl->l", squares, squares)
            energy: Floats = (self._mass @ (v * v) + self._springs @ squares) / 2 + quartic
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
