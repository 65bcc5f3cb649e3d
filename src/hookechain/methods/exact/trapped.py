"""The steady heat of modes that hardly reach a dashpot, as in a disordered chain.

Such a mode's heat is what it gains over what it loses, and both are far below rounding. So it is
found from the modes themselves. If the state is Σ a_k·x_k, the covariance of those amplitudes is
    W_kl = -Σ_n 2·P_n·x_k[n]·conj(x_l[n]) / (N_k·conj(N_l)·(λ_k + conj(λ_l))),
where n runs over the velocities, and N_k is Σ x_k² over them less that over the springs.
"""

from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpc

from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.mirrored_modes import mirrored_pairs
from hookechain.methods.exact.precise_modes import DampedChain, Numbers, precision_for
from hookechain.model import Floats, lattice

# Refinement is enough for a chain with no mode that decays at less than this share of its rate.
# A source can heat such a mode far above the others, whose digits must then be spared sooner.
_TOO_SLOW, _TOO_SLOW_FOR_SOURCE = 1e-11, 1e-8
# In any other chain, a mode counts as trapped below this share. Trapped modes form a cluster if
# their frequencies differ by less than the same share.
_TRAPPED = 1e-5
_LOG_OF_LARGEST = 300.0  # of an amplitude whose square must be a double


def trapped_clusters(values: Any, rate: float, has_source: bool) -> list[Any]:
    """Where each cluster's λ are among the values. Most clusters have one mode."""
    decay, frequency = -values.real, values.imag
    trapped = np.flatnonzero((decay < _TRAPPED * rate) & (decay < frequency / 100))
    if not (decay[trapped] < (_TOO_SLOW_FOR_SOURCE if has_source else _TOO_SLOW) * rate).any():
        return []
    trapped = trapped[np.argsort(frequency[trapped])]
    apart = np.diff(frequency[trapped]) > _TRAPPED * frequency[trapped[1:]]
    return np.split(trapped, np.flatnonzero(apart) + 1)


def _scaled(logs: Any) -> tuple[Any, Numbers]:
    """Columns of logarithms as numbers of at most 1, and a scale of any size for each column."""
    largest = logs.real.max(axis=0, initial=-1e7)
    return np.exp(logs - largest), np.array([gmpy2.exp(each) for each in largest.tolist()])


class TrappedModes:
    """Those of positive frequency. Their complex conjugates add as much again."""

    def __init__(self, equations: Equations, values: Any, clusters: list[Any]) -> None:
        """`values` are all the λ, to rounding."""
        self._equations = equations
        self._chain = DampedChain(equations.chain)
        stops = np.cumsum([len(cluster) for cluster in clusters], dtype=int)
        self._columns = [
            slice(stop - len(each), stop) for stop, each in zip(stops, clusters, strict=True)
        ]
        self._values, self._logs = self._resolved(values[np.concatenate(clusters)])
        self._modes = self._states(self._logs)
        signs = np.full(equations.length, -1.0)
        signs[equations.velocities] = 1.0
        self._norms = signs @ self._modes**2
        self._duals = signs[:, None] * self._modes / self._norms

    def _resolved(self, estimates: Any) -> tuple[Numbers, Any]:
        """Each λ, with the digits that tell it from the others of its cluster, and ln u."""
        chain = self._chain
        precise = np.array([mpc(value) for value in estimates])
        logs = chain.log_shapes(estimates)
        unresolved = [columns for columns in self._columns if len(estimates[columns]) > 1]
        pairs = [columns for columns in unresolved if len(estimates[columns]) == 2]
        mirrored = mirrored_pairs(chain, np.array([estimates[columns] for columns in pairs]))
        for row, modes in mirrored.items():
            precise[pairs[row]], logs[:, pairs[row]] = modes
            unresolved.remove(pairs[row])
        for columns in unresolved:
            precise[columns], distance = chain.told_apart(estimates[columns])
            with precision_for(distance):
                logs[:, columns] = chain.log_shapes(precise[columns])
        return precise, logs

    def removed_from(self, covariance: Floats) -> Floats:
        """Without the heat of these modes. What they share with other modes stays."""
        duals = self._duals
        moved = covariance @ duals.real.copy() - 1j * (covariance @ duals.imag.copy())
        heats = [duals[:, columns].T @ moved[:, columns] for columns in self._columns]
        return covariance - self._covariance(self._modes, heats)

    def heat(self, power: Floats) -> Floats:
        """The covariance that these modes alone have under this power on each particle."""
        heats, log_sizes = [], []
        for columns in self._columns:
            heat = self._of_cluster(columns, power)
            # A mode's size goes into its shape, so that an immense heat keeps its faint tails.
            sizes = np.array([gmpy2.sqrt(abs(each)) or gmpy2.mpfr(1) for each in heat.diagonal()])
            heats.append((heat / np.outer(sizes, sizes)).astype(complex))
            log_sizes += [float(gmpy2.log(size)) for size in sizes]
        if max(log_sizes) > _LOG_OF_LARGEST:
            raise OverflowError
        return self._covariance(self._states(self._logs + log_sizes), heats)

    def _covariance(self, modes: Any, heats: list[Any]) -> Floats:
        """From each cluster's W."""
        weighted = np.empty_like(modes)
        for columns, heat in zip(self._columns, heats, strict=True):
            weighted[:, columns] = modes[:, columns] @ heat
        left, right = (np.hstack([each.real, each.imag]) for each in (weighted, modes))
        return np.asarray(2 * left @ right.T)

    def _of_cluster(self, columns: slice, power: Floats) -> Numbers:
        """W. The sizes of its gains and losses may lie beyond the range of doubles."""
        values, logs = self._values[columns], self._logs[:, columns]
        mass, damping = self._mass_and_damping
        heated, damped = np.flatnonzero(power), np.flatnonzero(damping)
        # Re λ has lost its digits to Im λ. The mode's balance of energy gives them back.
        at_dashpots, size = _scaled(logs[damped])
        inertia = 2 * mass @ np.exp(2 * logs.real)
        decay = size**2 * (damping[damped] @ np.abs(at_dashpots) ** 2 / inertia)
        frequency = np.array([value.imag for value in values])
        losses = np.add.outer(decay, decay) - 1j * np.subtract.outer(frequency, frequency)

        at_supplies, size = _scaled(logs[heated])
        driven = at_supplies * values.astype(complex) / self._norms[columns]
        gains = (driven.T * (2 * power * mass)[heated]) @ driven.conj()
        return np.outer(size, size) * gains / losses

    @cached_property
    def _mass_and_damping(self) -> tuple[Floats, Floats]:
        return self._chain.mass.astype(float), self._chain.damping.astype(float)

    def _states(self, logs: Any) -> Any:
        """The modes with these ln u, as `Equations` has them, in columns."""
        values = self._values.astype(complex)
        u = np.exp(logs) * (logs.real > -_LOG_OF_LARGEST)  # subnormal numbers would be slow
        equations = self._equations
        chain = self._equations.chain
        sites = np.arange(chain.size)
        states = np.zeros((equations.length, len(values)), complex)
        states[equations.velocities] = np.sqrt(self._mass_and_damping[0])[:, None] * values * u
        stretches = np.sqrt(lattice.bonds(chain))[:, None] * np.diff(u, axis=0, prepend=0, append=0)
        states[equations.rows("bond", np.append(-1, sites))] = stretches
        if equations.stride == 3:
            states[equations.rows("foundation", sites)] = (
                np.sqrt(lattice.foundations(chain))[:, None] * u
            )
        return states
