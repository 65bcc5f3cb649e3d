"""Ensembles, engines and starts for the tests of MD."""

import numpy as np

from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.starts import initial_velocities
from hookechain.model import grid, heating
from hookechain.model.problem import Problem


def ensemble_of(problem=None, time_step=0.01, seed=1, name="test", **fields):
    return Ensemble(problem=problem or Problem(**fields), name=name, seed=seed, time_step=time_step)


def engine_of(ensemble):
    return Direct(ensemble, grid.wanted_points(ensemble.problem))


def starts(ensemble, realizations):
    return initial_velocities(ensemble, heating.heated_particles(ensemble.problem), realizations)


def on_whole_chain(ensemble, initial):
    problem = ensemble.problem
    whole = np.zeros((len(initial), problem.chain.size))
    whole[:, heating.heated_particles(problem).site - problem.chain.sites.start] = initial
    return whole
