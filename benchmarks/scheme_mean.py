"""What MD gives for a harmonic chain with no sampling error: the covariance under its own step."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, orth
from scipy.special import exprel

from hookechain.methods.exact.equations import Equations
from hookechain.methods.exact.flow import kicks_of_draws
from hookechain.methods.md.integrator import DRIFTS, KICKS
from hookechain.model import Floats, averages, grid, heating, lattice
from hookechain.model.local_state import (
    VARIABLES,
    VELOCITY,
    LocalChain,
    LocalState,
    components_read,
)
from hookechain.model.problem import Problem
from hookechain.model.thermal import way_to_gibbs_state


class Steps(NamedTuple):
    """Some steps take the covariance C to flow·C·flowᵀ + gain."""

    flow: Floats
    gain: Floats

    def applied_to(self, covariance: Floats) -> Floats:
        return self.flow @ covariance @ self.flow.T + self.gain

    def then(self, later: "Steps") -> "Steps":
        return Steps(later.flow @ self.flow, later.applied_to(self.gain))

    def repeated(self, count: int) -> "Steps":
        if count == 0:
            return Steps(np.eye(len(self.flow)), 0 * self.gain)
        half = self.then(self).repeated(count // 2)
        return half.then(self) if count % 2 else half


def _one_step(equations: Equations, power: Floats, step: float) -> Steps:
    chain = equations.chain
    matrix = equations.matrix.toarray()
    moving = np.arange(equations.length)[equations.velocities]
    damping = -matrix.diagonal()
    in_half_steps = np.zeros(equations.length)
    in_half_steps[moving] = chain.friction or 0.0
    for row, wall in zip(moving[[0, -1]], chain.walls, strict=True):
        if wall.temperature:
            in_half_steps[row] = damping[row]
    kick = np.zeros_like(matrix)
    kick[moving] = (matrix + np.diag(damping))[moving]
    drift = matrix - kick + np.diag(in_half_steps)
    flow = np.eye(equations.length)
    for b, a in zip(KICKS, DRIFTS, strict=True):
        flow = expm(a * step * drift) @ (flow + b * step * kick @ flow)
    noise = np.zeros(equations.length)
    noise[moving] = power * step * exprel(-in_half_steps[moving] * step)
    half = Steps(np.diag(np.exp(-in_half_steps * step / 2)), np.diag(noise))
    return half.then(Steps(flow, 0 * flow)).then(half)


def _state_of(equations: Equations, u: Floats, v: Floats) -> Floats:
    chain = equations.chain
    sites = np.array(chain.sites)
    state = np.zeros(equations.length)
    state[equations.velocities] = np.sqrt(lattice.masses_and_springs(chain)[0]) * v
    stretches = lattice.stretches(chain, u, np.zeros(2))
    state[equations.rows("bond", np.append(sites[0] - 1, sites))] = (
        np.sqrt(lattice.bonds(chain)) * stretches
    )
    if chain.pinned:
        state[equations.rows("foundation", sites)] = np.sqrt(lattice.foundations(chain)) * u
    return state


def _at_start(problem: Problem, equations: Equations) -> Floats:
    chain = problem.chain
    kicks = kicks_of_draws(problem, equations).toarray()
    covariance = kicks @ kicks.T
    if problem.thermal and way_to_gibbs_state(chain) == "projection":
        # Equipartition: each direction in which the springs can be stretched has the variance T.
        stretched = [_state_of(equations, u, 0 * u) for u in np.eye(chain.size)]
        directions = orth(np.transpose(stretched))
        covariance += problem.peak_of_start * directions @ directions.T
    elif problem.thermal:
        bonds = equations.rows("bond", np.arange(chain.sites.start - 1, chain.sites.stop))
        covariance[bonds, bonds] = heating.bond_temperatures(problem)
    if problem.motion:
        mean = _state_of(equations, *problem.motion.arrays(chain))
        covariance += np.outer(mean, mean)
    return covariance


def _read(problem: Problem, equations: Equations, covariance: Floats) -> Floats:
    """Each quantity along the whole chain, as a sum over the covariance's principal states."""
    sites = np.array(problem.chain.sites)
    weights, states = np.linalg.eigh(covariance)
    states = np.pad(states, ((0, 1), (0, 0)))
    read = components_read(problem.chain, problem.variables)
    parts = {part: states[equations.rows(part.kind, sites + part.shift)].T for part in read}
    state = LocalState(LocalChain.at(problem.chain, sites), parts)
    found = [weights @ parts[VELOCITY] ** 2]
    means = {name: weights @ VARIABLES[name].of(state) for name in problem.variables}
    for observable in problem.measured.values():
        found.append(observable.at(means | observable.constants(problem.chain, sites)))
    return np.array(found)


def mean_of_md(problem: Problem, step: float) -> dict[str, Floats]:
    """Of the temperature and any observables of second degree, at the problem's points."""
    equations = Equations(problem.chain)
    lasting = [supply for supply in problem.supplies if supply.until == np.inf]
    until = min((supply.until for supply in problem.supplies), default=np.inf)
    source_stops = round(min(until, problem.duration) / step)

    @cache
    def steps(count: int, with_source: bool) -> Steps:
        power = heating.power(problem.supplies if with_source else lasting, problem.chain.size)
        return _one_step(equations, power, step).repeated(count)

    points = grid.wanted_points(problem)
    total = np.zeros((len(problem.quantities), len(points.time)))
    covariance, reached = _at_start(problem, equations), 0
    for time, rows, weight in averages.weighted_times(problem, points):
        count = round(time / step) - reached
        early = int(np.clip(source_stops - reached, 0, count))
        covariance = steps(early, True).applied_to(covariance)
        covariance = steps(count - early, False).applied_to(covariance)
        reached += count
        columns = points.site[rows] - problem.chain.sites.start
        total[:, rows] += weight * _read(problem, equations, covariance)[:, columns]
    return dict(zip(problem.quantities, total, strict=True))
