"""Which of the paper's figures a config allows, what each is drawn from, and what holds of it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from hookechain.model.problem import Problem
from hookechain.paper import settings as paper
from hookechain.paper.edits import time_of_overlay, why_not_mirrored, why_not_the_papers
from hookechain.paper.figures.captions import FIGURES, Caption

_RING, _FREE = "mirrored_velocities", "rectangle"


class Computed(NamedTuple):
    problem: Problem
    methods: Collection[str]


Experiments = Mapping[str, Computed]


def is_drawable(number: int, experiments: Experiments) -> bool:
    if number not in paper.FIGURES:
        return True
    name, record = paper.FIGURES[number]
    if name not in experiments or not getattr(experiments[name].problem, record):
        return False
    return number != 8 or "md" in experiments[name].methods


def why_no_overlay(experiments: Experiments) -> str | None:
    """Why Fig. 8 cannot lay the ring over the free chain. None if it can."""
    if _FREE not in experiments or "exact" not in experiments[_FREE].methods:
        reason: str | None = "the run has no exact solution of the second"
    else:
        reason = why_not_mirrored(experiments[_RING].problem, experiments[_FREE].problem)
    return reason and f"Fig. 8 does not compare {_RING} with {_FREE}, since {reason}"


def drawn_from(number: int, experiments: Experiments) -> list[str]:
    """The names of a figure's experiments."""
    if number not in paper.FIGURES:
        return []
    name, _ = paper.FIGURES[number]
    return [name, _FREE] if number == 8 and not why_no_overlay(experiments) else [name]


def caption(number: int, experiments: Experiments) -> Caption:
    """What we say of the paper's figure is said only if this run's figure is that one."""
    if number not in paper.FIGURES:
        return FIGURES[number]
    name, *others = drawn_from(number, experiments)
    problem, methods = experiments[name]
    theirs = paper.EXPERIMENTS[name]
    if paper.FIGURES[number][1] == "history":
        assert problem.history
        assert theirs.history
        subject = "The temperature of one particle over time"
        has_view = problem.history.model_copy(update={"sites": (0,)}) == theirs.history
        has_view, last = has_view and 0 in problem.history.sites, problem.history.until
    else:
        times = paper.times_shown(problem.snapshots)
        if number == 8:
            times = [time_of_overlay(problem, experiments[[name, *others][-1]].problem)]
        subject = f"The temperature along the chain at t = {' and '.join(f'{t:g}' for t in times)}"
        has_view, last = tuple(times) == theirs.snapshots, times[-1]
    text = f"{subject}, in this run's experiment {name}."
    if number == 8 and not others:
        return Caption(f"{text} {why_no_overlay(experiments)}.")
    if others:
        text += f" Its MD stands beside the solutions of {others[0]}."
    if reason := why_not_the_papers(name, problem, last):
        return Caption(f"{text} This is not the paper's figure, since {reason}.")
    if not has_view or not (others or {"md", "exact", "continuum"} <= {*methods}):
        return Caption(f"{text} The paper's figure has other times, particles or methods.")
    return FIGURES[number]
