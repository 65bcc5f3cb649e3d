"""What one realization will take, on one core of a Zen 3.

The work is counted by kind. benchmarks/estimates.py holds the sum against random problems.
"""

from hookechain.methods.md.ensemble import PRODUCT_COST, Ensemble
from hookechain.methods.md.settling import Thermostat
from hookechain.model.problem import Problem
from hookechain.model.reach import of_heat
from hookechain.model.thermal import way_to_gibbs_state
from hookechain.model.times import MAP_SITES, MAP_TIMES

# The seconds that one of each takes. From "step" on, they are for each time step.
_SECONDS = {
    "start": 8e-5,
    "start of heat": 5e-5,
    "particle at the start": 3e-8,
    "record": 1.2e-8,
    "formula": 1.2e-8,
    "sum": 6e-10,
    "step": 1.5e-8,
    "particle": 6e-10,
    "force": 6e-10,
    "foundation": 4e-10,
    "friction": 8e-10,
    "noise": 4e-9,
}
_SECONDS_OF_A_PARTICLE_STEP = 8e-10  # the unit of PRODUCT_COST


def _moving(ensemble: Ensemble) -> float:
    """How many particles are stepped, on average."""
    problem, chain = ensemble.problem, ensemble.problem.chain
    if not ensemble.skips_rest:
        return chain.size
    halfway = len(of_heat(problem, problem.duration / 2)) + 12 * problem.duration ** (1 / 3)
    return float(min(chain.size, halfway))


def _points(problem: Problem, with_map: bool) -> tuple[int, int]:
    """How many are recorded, and at how many a kernel takes a sample of the whole chain."""
    size = problem.chain.size
    averaged = len(problem.snapshots) * bool(problem.average)
    recorded = problem.points - averaged * size + with_map * MAP_TIMES * min(MAP_SITES, size)
    samples = problem.sampled_times * bool(problem.average)
    if problem.origins:
        return 0, round(problem.duration / problem.origins.every) * size
    if not all(each.is_local for each in problem.measured.values()):
        samples += len(problem.snapshots) + (problem.history.count if problem.history else 0)
    return recorded, samples * size


def _noisy(problem: Problem) -> float:
    """How many particles have noise, on average."""
    duration = problem.duration or 1.0
    return sum(len(each.pulse.heated) * min(each.until / duration, 1) for each in problem.supplies)


def _steps_to_settle(ensemble: Ensemble) -> float:
    """Most chains pass their second trial. One with deep wells takes much longer."""
    problem = ensemble.problem
    if not (problem.thermal and way_to_gibbs_state(problem.chain) == "settling"):
        return 0
    thermostat = Thermostat.of(ensemble)
    return problem.settle / thermostat.time_step if problem.settle else 4 * thermostat.first_trial


def counted(ensemble: Ensemble, with_map: bool) -> dict[str, float]:
    """How much of each kind of work a stepped realization takes."""
    problem = ensemble.problem
    chain = problem.chain
    laws = [law for law in (chain.bond_law, chain.onsite_law) if law and not law.harmonic]
    moving = _moving(ensemble)
    points, summed = _points(problem, with_map)
    once = {
        "start": 1,
        "start of heat": bool(problem.noisy or chain.friction),
        "particle at the start": chain.size,
        "record": points * len(ensemble.parts),
        "formula": points * sum(each.is_local for each in problem.measured.values()),
        "sum": summed * len(problem.quantities),
    }
    in_each_step = {
        "step": 1,
        "particle": moving,
        "force": moving * sum(law.work for law in laws),
        "foundation": moving * chain.pinned,
        "friction": moving * bool(chain.friction),
        "noise": _noisy(problem),
    }
    if problem.origins:
        along = sum(each.is_correlation and not each.level for each in problem.measured.values())
        once["formula"] += summed * along
    settling = _steps_to_settle(ensemble)
    found = {kind: (ensemble.steps + settling) * count for kind, count in in_each_step.items()}
    found["noise"] += settling * chain.size
    return once | found


def seconds_if_stepped(ensemble: Ensemble, with_map: bool) -> float:
    return sum(_SECONDS[kind] * count for kind, count in counted(ensemble, with_map).items())


def seconds_if_superposed(ensemble: Ensemble) -> float:
    work = PRODUCT_COST * ensemble.responses + 4 * ensemble.records + 10 * ensemble.kicks
    return _SECONDS_OF_A_PARTICLE_STEP * work
