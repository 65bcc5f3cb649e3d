"""What drives, formulas and origins cost, and Green and Kubo's κ beside green_kubo.c."""

import tempfile
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from common import at_least, at_most, call, seconds, show

# isort: split
import numpy as np

import hookechain as hc
from hookechain.jobs import shards
from hookechain.jobs.job import Job
from hookechain.model.problem import Problem
from hookechain.pages.numbers import with_error
from hookechain.store import recipe, spec

md = partial(hc.molecular_dynamics, threads=1, progress=False)
# Our keys, the temperature, C's tension and on-site force, and the lead that we aim at.
RINGS = {
    "φ⁴": ({"onsite": "phi4"}, 1, "r", "u*u*u", 2),
    "rotors": ({"bond": "rotor"}, 0.45, "sin(r)", "0", 1),
}
SIZE, REALIZATIONS, OVER, LAG, EVERY = 128, 32, 20_000, 100, 0.25


def in_turns(*works: Callable[[], Any], rounds: int = 4) -> list[float]:
    """The best milliseconds of each."""
    return list(1000 * np.min([[seconds(work) for work in works] for _ in range(rounds)], axis=0))


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def drives() -> None:
    ends = {"a force": {"force": "sin(t)"}, "a wall": {"spring": "bond", "wall": "sin(t)/2"}}
    keys = {"profile": hc.Uniform(), "snapshots": 50, "realizations": 256, "time_step": 0.01}
    keys |= {"motion": {"velocity": 0.1}}  # so that neither run skips or superposes
    for beta in 0, 1:
        chains = [
            {"particles": 256, "beta": beta, "ends": {"left": e}} for e in ({}, *ends.values())
        ]
        plain, *driven = in_turns(*(partial(md, chain, **keys) for chain in chains), rounds=6)
        for name, spent in zip(ends, driven, strict=True):
            at_most(
                f"{name} on 256 particles and realizations, with β = {beta}",
                spent,
                plain,
                1.1,
                "ms",
            )


def formulas() -> None:
    run = partial(md, hc.Chain(particles=256, beta=1), hc.Uniform(), time_step=0.1)
    views = {
        "snapshots": {"snapshots": {"until": 200, "every": 1}, "realizations": 64},
        "an average": {
            "snapshots": 5000,
            "average": {"over": 5000, "every": 0.2},
            "realizations": 16,
        },
    }
    own = {"fourth": "v^4"}, {"mode": "sum(v*cos(n))^2"}
    for view, keys in views.items():
        energy, *others = in_turns(*(partial(run, observables=o, **keys) for o in ("energy", *own)))
        for formula, spent in zip(own, others, strict=True):
            at_most(
                f"`{next(iter(formula.values()))}` in {view}, against energy",
                spent,
                energy,
                2,
                "ms",
            )
    few, many = (
        peak_megabytes(partial(run, snapshots=20, observables=own, realizations=count))
        for count in (640, 6400)
    )
    at_most("memory with ten times the realizations", many, few, 1.1, "MB")


def in_equilibrium(name: str, over: float = OVER, **keys: Any) -> Any:
    laws, temperature, *_ = RINGS[name]
    keys = {
        "snapshots": LAG,
        "origins": hc.Origins(over=over, every=EVERY),
        "observables": "conductivity",
    } | keys
    ring, heat = (
        hc.Chain(particles=SIZE, ends="periodic", **laws),
        hc.Uniform(temperature=temperature),
    )
    return md(ring, heat, start="thermal", realizations=REALIZATIONS, **keys)


def against_c(name: str, program: Path) -> None:
    """Both take the same origins, and so have the same standard error but for chance."""
    _, temperature, bond, pull, target = RINGS[name]
    flags = "-O3", "-march=native", "-ffast-math", f"-DBOND={bond}", f"-DPULL={pull}"
    call("cc", *flags, Path(__file__).with_name("green_kubo.c"), "-o", program, "-lm")
    found = in_equilibrium(name)
    step = found.attrs["time_step"]
    show(
        f"{name}: our κ, at Δt = {step:g}",
        with_error(found.conductivity[0], found.conductivity_stderr[0]),
    )
    unmeasured = {"snapshots": OVER + LAG, "origins": None, "observables": (), "time_step": step}
    runs = [partial(in_equilibrium, name), partial(in_equilibrium, name, **unmeasured)]
    for step_of_c in 0.025, 0.05:
        arguments = map(str, (SIZE, REALIZATIONS, temperature, OVER, LAG, step_of_c, EVERY))
        runs.append(partial(call, program, *arguments))
        show(f"{name}: C's κ, at Δt = {step_of_c}", with_error(*map(float, runs[-1]().split())))
    ours, plain, fine, coarse = in_turns(*runs, rounds=2)
    at_most(f"{name}: `conductivity`, against the same steps alone", ours, plain, 2, "ms")
    at_least(f"{name}: our lead over C at Δt = 0.025", fine / ours, target)
    at_least(f"{name}: our lead over C at Δt = 0.05", coarse / ours, target)


def memory_of_origins() -> None:
    in_equilibrium("φ⁴", 2000)  # the trial of settling is not made again
    usual, long = (peak_megabytes(partial(in_equilibrium, "φ⁴", over)) for over in (2000, 20_000))
    at_most("memory with ten times `over`", long, usual, 1.1, "MB")


def correlation_in_a_shard(folder: Path) -> None:
    keys = {"chain": {"particles": 512, "ends": "periodic", "beta": 1}, "start": "thermal"}
    keys |= {"profile": hc.Uniform(), "snapshots": [40, 120]}
    keys["observables"] = ["velocity_correlation", "energy_correlation"]
    settings = {"name": "a", "seed": 1, "time_step": 0.025, "map": True, "engine": "direct"}
    settings |= {"start": 0, "stop": 128, "problem": spec.encode_problem(Problem(**keys))}
    files = {"inputs": {}, "outputs": [str(folder / "shards/00000.parquet")], "folder": ""}
    job = Job(recipe.describe(["scripts/shard.py"]), settings, files, 1)
    both = in_turns(
        partial(shards.step, job), partial(md, **keys, realizations=128, time_step=0.025)
    )
    at_most("two correlations in a shard with its map, against Python", *both, 1.5, "ms")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.InputWarning)
    print("| work | measured | target | |\n|---|---|---|---|")
    drives()
    formulas()
    with tempfile.TemporaryDirectory() as folder:
        correlation_in_a_shard(Path(folder))
        for name in RINGS:
            against_c(name, Path(folder, "green_kubo"))
    memory_of_origins()
