"""Ensembles, engines and starts for the tests of MD."""

import numpy as np

from hookechain.lattice import grid
from hookechain.md.direct import Direct
from hookechain.md.ensemble import Ensemble
from hookechain.md.starts import initial_velocities
from hookechain.model.problem import Problem


def ensemble_of(problem=None, time_step=0.01, seed=1, name="test", **fields):
    return Ensemble(problem=problem or Problem(**fields), name=name, seed=seed, time_step=time_step)


def engine_of(ensemble):
    return Direct(ensemble, grid.wanted_points(ensemble.problem))


def starts(ensemble, realizations):
    return initial_velocities(ensemble, grid.heated_particles(ensemble.problem), realizations)


def on_whole_chain(ensemble, initial):
    problem = ensemble.problem
    whole = np.zeros((len(initial), problem.chain.size))
    whole[:, grid.heated_particles(problem).site - problem.chain.sites.start] = initial
    return whole
