"""Choose the step for `time_step: auto`, and warn of a written one that is too coarse."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from hookechain.errors import InputError, only_words
from hookechain.methods.md.accuracy import StepError
from hookechain.methods.md.ensemble import (
    SHORTEST_STEP,
    Ensemble,
    TimeStep,
    allowed_bias,
    is_mean_over_time,
)
from hookechain.methods.md.integrator import stable_step
from hookechain.methods.md.starts import check_finite_at_start
from hookechain.methods.md.support import check_compiler
from hookechain.model.problem import Problem
from hookechain.model.times import MAX_SAMPLES, MAX_TIME, is_multiple
from hookechain.model.value import validated

PAPER_STEP = 0.01  # Eq. 33
# A run that can be extended gets a step that is good for this phase of its fastest wave.
_PHASE_OF_KEPT_STATES = 1e5
_PHASE_OF_KEPT_MEANS = 1e8  # for a step above the paper's, which the duration hardly limits
_BEST_CONDUCTANCE = 0.25  # in units of ω_e
_DIGITS = (8, 6.25, 5, 4, 2.5, 2, 1.25, 1)
_ROUND_STEPS = [float(f"{digits}e{power}") for power in range(2, -3, -1) for digits in _DIGITS][:-1]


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


def _above_the_papers(problem: Problem, times: list[tuple[str, float]]) -> float | None:
    """The longest round step that is right, where every result is a mean over time."""
    if not is_mean_over_time(problem):
        return None
    error = StepError(problem)
    longest = min(stable_step(problem.chain), error.longest_step)
    dividing = (
        step
        for step in _ROUND_STEPS
        if step <= longest and all(is_multiple(time, step) for _, time in times)
    )
    return next((step for step in dividing if error.bias(step) <= allowed_bias(problem)), None)


def _lasting(problem: Problem, phase: float, **changes: Any) -> Problem:
    duration = min(phase / (problem.chain.top_frequency or 1.0), MAX_TIME)
    if problem.origins:
        every = problem.origins.every
        duration = every * min(max(duration // every // 2, 1), MAX_SAMPLES - 1)
        changes["origins"] = {"over": duration, "every": every}
    try:
        return problem.model_copy(update={"snapshots": duration, "history": None} | changes)
    except InputError:
        raise InputError(
            "with keep_state, auto must suit any later time, and a drive does not stay finite. "
            "Write a step",
            "time_step",
        ) from None


def _for_any_duration(problem: Problem) -> float:
    """A step that neither the snapshots nor the length of a history can change."""
    times = [(key, time) for key, time in problem.sampled_intervals if key.endswith("every")]
    times.append(("time_step", 1.0))
    if StepError(problem).steady:
        phase = _PHASE_OF_KEPT_STATES
        if problem.average:
            phase = max(
                _PHASE_OF_KEPT_MEANS, 2 * problem.average.over * problem.chain.top_frequency
            )
        if step := _above_the_papers(_lasting(problem, phase), times):
            return step
    return _dividing(times, _fine_enough(_lasting(problem, _PHASE_OF_KEPT_STATES, average=None)))


def chosen_step(problem: Problem, keep_state: bool = False) -> float:
    """The paper's step wherever that is right, a finer one elsewhere, or a longer for means."""
    if not keep_state:
        times = problem.sampled_intervals
        return _above_the_papers(problem, times) or _dividing(times, _fine_enough(problem))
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
        check_finite_at_start(problem)
        step = chosen_step(problem, others.get("keep_state", False)) if is_auto else time_step
    except InputError as error:
        raise InputError(error.message, f"{key}.{error.key}") from None
    settings = {"problem": problem, "time_step": step, "auto_step": is_auto}
    return validated(Ensemble, settings | others, key)


def _sampling_error(problem: Problem, realizations: int) -> tuple[str, float]:
    """Of the flux between two baths if that is asked for, and else of a temperature."""
    average, chain = problem.average or problem.origins, problem.chain
    hot, cold = sorted((wall.temperature or 0.0 for wall in chain.walls), reverse=True)
    if average and hot > cold and "flux" in problem.variables:
        # The heat that a conductance G passes in the time t has the variance 2·G·T²·t. No chain
        # conducts better than a harmonic one does at best, so the true error is larger.
        passed = _BEST_CONDUCTANCE * chain.sound_speed * average.over * realizations
        return "the flux", (hot + cold) / 2 / (hot - cold) * math.sqrt(2 / passed)
    # Along an average, m·v² forgets itself in about five units of 1/ω_e.
    samples = min(average.count, 1 + average.over * chain.sound_speed / 5) if average else 1.0
    return "a temperature", math.sqrt(2 / (realizations * samples))


@only_words
def step_warnings(problem: Problem, step: float, realizations: int) -> list[str]:
    """A warning, if a written step's bias can exceed the sampling error, or 1% with no heat."""
    quantity, tolerated = _sampling_error(problem, realizations) if problem.has_heat else ("", 0.01)
    if (bias := StepError(problem).bias(step)) <= tolerated:
        return []
    size = f"up to {100 * bias:.2g}%" if bias < 1 else "any amount"
    text = f"md with time_step = {step:g} can be off by {size}"
    if problem.has_heat:
        text += f", beside a sampling error of {100 * min(tolerated, 0.99):.2g}% in {quantity}"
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
