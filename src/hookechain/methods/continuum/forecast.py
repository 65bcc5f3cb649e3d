"""A crude upper bound on what a continuum solution takes, with or without the standing wave.

It is mostly seconds, where a cluster's request starts at minutes, so only the order matters.
"""

import math

from hookechain.methods.continuum import comparison_work
from hookechain.methods.continuum.mirrors import crossings
from hookechain.methods.method import Estimate
from hookechain.model.problem import Problem

# The seconds for one quantity at one point.
_PULSE, _PULSE_AT_A_DASHPOT, _RAYS = 3e-6, 3e-5, 3e-4
_NODE = 2e-6  # of an integral for the standing wave
_MULTIPLICATION = 1e-9


def estimate(problem: Problem, standing: bool) -> Estimate:
    chain = problem.chain
    for_a_point = _RAYS if problem.noisy else 0.0
    if problem.profile:
        images = 1 + crossings(problem)
        for_a_point += images * (_PULSE_AT_A_DASHPOT if chain.damping_rate else _PULSE)
    seconds = for_a_point * (problem.computed_points + 1000)
    if standing and problem.profile:
        times = problem.sampled_times + (problem.history.count if problem.history else 0)
        seconds += _NODE * times * (len(problem.heated) + 200)
        if not chain.as_in_paper:  # the ripple; a history has it for all its times at once
            integrals = problem.sampled_times + (100 if problem.history else 0)
            seconds += _NODE * integrals * chain.sound_speed * problem.duration
    last = math.inf if problem.steady else problem.duration
    comparing = comparison_work.work_at(problem, last) * (problem.sampled_times + 1)
    comparing = _MULTIPLICATION * min(comparing, comparison_work.MOST_IN_ALL)
    megabytes = 1500 * chain.size / 1e6 + 200 * problem.noisy
    return Estimate(len(problem.quantities) * seconds + comparing, megabytes)
