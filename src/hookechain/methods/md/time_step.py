"""Choose the step for `time_step: auto`, and warn of a written one that is too coarse."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from hookechain.errors import InputError, only_words
from hookechain.methods.md.accuracy import StepError
from hookechain.methods.md.ensemble import SHORTEST_STEP, Ensemble, TimeStep, allowed_bias
from hookechain.methods.md.integrator import stable_step
from hookechain.methods.md.support import check_compiler
from hookechain.model.problem import Problem
from hookechain.model.times import MAX_TIME, is_multiple
from hookechain.model.value import validated

PAPER_STEP = 0.01  # Eq. 33
# A run that can be extended gets a step that is good for this phase of its fastest wave.
_PHASE_OF_KEPT_STATES = 1e5


def _ever_finer(step: float) -> Iterator[float]:
    """This step, and round parts of it. A multiple of it is a multiple of each."""
    for power in range(10):
        for digit in 1, 2, 4, 5, 8:
            if (finer := float(f"{step / digit / 10**power:.15g}")) >= SHORTEST_STEP:
                yield finer


def _coarsest(problem: Problem, first: float, bias: float) -> float | None:
    """Of `first` and its round parts, the coarsest with no more than this bias."""
    error = StepError(problem)
    stable = (step for step in _ever_finer(first) if step <= stable_step(problem.chain))
    return next((step for step in stable if error.bias(step) <= bias), None)


def _fine_enough(problem: Problem, first: float = PAPER_STEP) -> float:
    if step := _coarsest(problem, first, allowed_bias(problem)):
        return step
    raise InputError(
        f"this chain would need a step below {SHORTEST_STEP:g}. Choose a shorter unit of time, "
        "or leave md out of the methods",
        "time_step",
    )


def _dividing(times: list[tuple[str, float]], step: float) -> float:
    """The longest step up to this one of which all the times are multiples."""
    if all(is_multiple(time, step) for _, time in times):
        return step
    shortest = min(time for _, time in times if time > 0)
    most_parts = math.floor(10 * max(shortest / step, 1))  # so that it costs ten times at most
    parts = 1
    for _, time in times:
        ratio = Fraction(time / shortest).limit_denominator(most_parts)
        parts = math.lcm(parts, ratio.denominator)
        if parts > most_parts or not math.isclose(ratio * shortest, time, rel_tol=1e-11):
            raise _no_common_step(times, step)
    parts *= math.ceil(shortest / parts / step * (1 - 1e-12))
    return float(f"{shortest / parts:.15g}")


def _no_common_step(times: list[tuple[str, float]], step: float) -> InputError:
    key = next(key for key, time in times if not is_multiple(time, step))
    own = [time for other, time in times if other == key]
    nearest = dict.fromkeys(max(round(time / step), time > 0) * step for time in own)
    listed = ", ".join(f"{time:.12g}" for time in nearest)
    return InputError(
        "MD needs a step that divides every time, and these have none in common. The nearest "
        f"multiples of {step:g} would work: {listed:.2000}",
        key,
    )


def _for_any_duration(problem: Problem) -> float:
    """A step that neither the snapshots nor the length of a history can change."""
    duration = min(_PHASE_OF_KEPT_STATES / (problem.chain.top_frequency or 1.0), MAX_TIME)
    long = problem.model_copy(update={"snapshots": duration, "history": None, "average": None})
    intervals = [(key, time) for key, time in problem.sampled_intervals if key.endswith("every")]
    return _dividing([*intervals, ("time_step", 1.0)], _fine_enough(long))


def chosen_step(problem: Problem, keep_state: bool = False) -> float:
    """The paper's step wherever that is right, and a finer one elsewhere."""
    if not keep_state:
        return _dividing(problem.sampled_intervals, _fine_enough(problem))
    step = _for_any_duration(problem)
    if (needed := _fine_enough(problem, step)) < step:
        raise InputError(
            f"with keep_state, auto takes {step:g} however long the run is, and that is too coarse "
            f"for t = {problem.duration:g}. Write time_step: {needed:.12g}, and start from t = 0",
            "time_step",
        )
    return step


def ensemble_with(problem: Problem, time_step: TimeStep, key: str = "", **others: Any) -> Ensemble:
    """With the step that was written, or with the one that `auto` stands for."""
    check_compiler()
    is_auto = time_step == "auto"
    try:
        step = chosen_step(problem, others.get("keep_state", False)) if is_auto else time_step
    except InputError as error:
        raise InputError(error.message, f"{key}.{error.key}") from None
    settings = {"problem": problem, "time_step": step, "auto_step": is_auto}
    return validated(Ensemble, settings | others, key)


def _sampling_error(problem: Problem, realizations: int) -> float:
    """Of a temperature. Along an average, m·v² forgets itself in about five units of 1/ω_e."""
    samples = 1.0
    if problem.average:
        samples = min(
            problem.average.count, 1 + problem.average.over * problem.chain.sound_speed / 5
        )
    return math.sqrt(2 / (realizations * samples))


@only_words
def step_warnings(problem: Problem, step: float, realizations: int) -> list[str]:
    """A warning, if a written step's bias can exceed the sampling error, or 1% with no heat."""
    tolerated = _sampling_error(problem, realizations) if problem.has_heat else 0.01
    if (bias := StepError(problem).bias(step)) <= tolerated:
        return []
    size = f"up to {100 * bias:.2g}%" if bias < 1 else "any amount"
    text = f"md with time_step = {step:g} can be off by {size}"
    if problem.has_heat:
        text += f", beside a sampling error of {100 * min(tolerated, 0.99):.2g}%"
    if finer := _coarsest(problem, step, tolerated):
        return [f"{text}. A time_step of {finer:.12g} would do"]
    return [f"{text}. Rounding errors would keep a smaller step from curing that"]


def warnings_of(ensemble: Ensemble, realizations: int) -> list[str]:
    if ensemble.auto_step:
        return []
    return step_warnings(ensemble.problem, ensemble.time_step, realizations)


def steps_in_words(steps: Iterable[float]) -> str:
    """The one that all share, or their range."""
    shortest, *others = sorted(set(steps))
    return f"{shortest:.6g} to {others[-1]:.6g}" if others else f"{shortest:.6g}"
