"""How a run's experiments differ from the paper's, and from one another."""

from typing import Any

from hookechain.analysis.sameness import differences
from hookechain.errors import InputError
from hookechain.model.problem import Problem
from hookechain.model.reach import particles_needed
from hookechain.model.value import flattened
from hookechain.paper import settings as paper
from hookechain.store.spec import Settings, encode_problem


def _changed_physics(problem: Problem, theirs: Problem) -> list[str]:
    """The chain may have any length, and any mass that its springs make up for."""
    mass = problem.chain.at_end("mass")
    resized = {"particles": problem.chain.size, "mass": mass, "stiffness": mass}
    try:
        return differences(
            problem, theirs.model_copy(update={"chain": theirs.chain.model_copy(update=resized)})
        )
    except InputError:  # the paper's profile does not fit on so short a chain
        return ["the number of particles"]


def why_not_the_papers(name: str, problem: Problem, time: float) -> str | None:
    """None if this experiment is physically the paper's, up to this time."""
    if found := _changed_physics(problem, paper.EXPERIMENTS[name]):
        return f"the config changes the chain or the heating of {name}: {', '.join(found)}"
    if particles_needed(problem, time) > problem.chain.size:
        return f"{name} is too short to behave as infinite at t = {time:g}"
    return None


def time_of_overlay(ring: Problem, free: Problem) -> float:
    """Of Fig. 8: the paper's, or else the last that both have, or else the ring's last."""
    shared = {*ring.snapshots} & {*free.snapshots} or {*ring.snapshots}
    return paper.AFTER_REFLECTION if paper.AFTER_REFLECTION in shared else max(shared)


def why_not_mirrored(ring: Problem, free: Problem) -> str | None:
    """None if the ring is the free chain beside its mirror image, as Fig. 8 needs."""
    time = time_of_overlay(ring, free)
    if time not in free.snapshots:
        return "they have no snapshot in common"
    if not (ring.chain.ring and ring.profile and ring.profile.mirrored):
        return "the first is not a ring with a mirrored profile"
    if ring.velocities.mirror != "bond":
        return "the ring's velocities are not mirrored in a bond"
    try:
        half = {
            "chain": ring.chain.model_copy(update={"particles": free.chain.size, "ends": "free"}),
            "profile": ring.profile.model_copy(update={"mirrored": False}),
            "velocities": ring.velocities.model_copy(update={"mirror": "none"}),
            "history": None,
        }
        found = differences(ring.model_copy(update=half), free)
    except InputError:
        found = ["the number of particles"]
    if found:
        return f"they differ in {', '.join(found)}"
    is_twice = ring.chain.size == 2 * free.chain.size and free.chain.uniform
    if not is_twice and any(particles_needed(p, time) > p.chain.size for p in (ring, free)):
        return f"one of them is too short to behave as infinite at t = {time:g}"
    return None


def departures(experiments: dict[str, Settings]) -> list[tuple[str, Any, Any]]:
    """(key, this run's value, the paper's) for each setting that differs."""
    found: list[tuple[str, Any, Any]] = []
    sampling = {"realizations": paper.REALIZATIONS, "time_step": paper.TIME_STEP}
    for name, problem in paper.EXPERIMENTS.items():
        if name not in experiments:
            found.append((name, "not run, or swept", "run"))
            continue
        run = experiments[name]
        ours = dict(flattened(run["problem"])) | {key: run.get(key, "no MD") for key in sampling}
        theirs = dict(flattened(encode_problem(problem))) | sampling
        found += [
            (f"{name}.{key}", ours.get(key, "not set"), theirs.get(key, "not set"))
            for key in theirs | ours
            if ours.get(key) != theirs.get(key)
        ]
        absent = [method for method in ("exact", "continuum") if method not in run["methods"]]
        found += [(f"{name}: {method}", "not run", "run") for method in absent]
    return found + [
        (name, "added", "absent") for name in experiments if name not in paper.EXPERIMENTS
    ]
