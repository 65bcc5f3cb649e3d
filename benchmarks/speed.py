"""The MD kernel's rates on this CPU, against the last release and against other codes."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from typing import Any

from common import LAST_RELEASE, at_least, at_most, best, python_of, seconds, show

from hookechain.methods.md.starts import initial_velocities

# isort: split
import baselines
import numpy as np
import rates
import with_lammps
from numba.core.codegen import get_host_cpu_features

import hookechain as hc
from hookechain.methods.md import sampling
from hookechain.methods.md.direct import Direct
from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.kernels import noise
from hookechain.methods.md.superposition import Superposition
from hookechain.model import Floats, grid, heating
from hookechain.model.problem import Problem
from hookechain.pages.provenance import cpu
from hookechain.paper import settings as paper

EACH = {"uniform": [0.5, 1.5]}
Rates = dict[tuple[str, str], float]


def ensemble_of(case: str) -> Ensemble:
    problem = Problem(**rates.CASES[case], snapshots=(100,))
    return Ensemble(problem=problem, name="bench", seed=1, time_step=0.01)


def direct_rates() -> Rates:
    """The best of many short runs, with the releases taking turns, so that all meet any noise."""
    pythons = {"today": sys.executable, LAST_RELEASE: python_of(LAST_RELEASE)}
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    found: Rates = {}
    for _ in range(2):  # one process can be slower than another throughout
        with ExitStack() as stack:
            workers = {
                name: stack.enter_context(subprocess.Popen([python, rates.__file__], **options))
                for name, python in pythons.items()
            }
            for case in 4 * list(rates.CASES):
                for name in workers:
                    print(case, file=workers[name].stdin)
                    rate = float(workers[name].stdout.readline())
                    found[name, case] = max(found.get((name, case), 0), rate)
    return found


def kernel(rate: Rates) -> None:
    for case in rates.CASES:
        show(f"{case}: million particle-steps a second", f"{rate['today', case] / 1e6:.0f}")
    for case in rates.CASES:
        ratio = rate["today", case] / rate[LAST_RELEASE, case]
        at_least(f"{case}, against {LAST_RELEASE}", ratio, 0.9)
    for case, target in ("diatomic", 0.8), ("dashpots", 0.8), ("baths", 0.8), ("noise", 0.15):
        at_least(f"{case}, against hot", rate["today", case] / rate["today", "hot"], target)
    made = noise.Noise(noise.key_of(1, "bench"), np.arange(500), np.arange(4), 32)
    each = best(partial(made.at, 0), 500) / made.at(0).size
    show("profile of noise: making its numbers takes", f"{2 * each * rate['today', 'noise']:.0%}")


def force_laws() -> None:
    def keys_of(law: dict[str, Any], temperature: float = 1) -> dict[str, Any]:
        heat = rates.HOT.model_copy(update={"temperature": temperature})
        return {"chain": rates.PLAIN | law, "profile": heat}

    toda = partial(hc.trajectories, **keys_of({"bond": "toda"}), snapshots=100, time_step=0.01)
    one, four = (best(partial(toda, realizations=count, threads=1), 5) for count in (1, 4))
    at_most("Toda: one realization, against four", 1000 * one, 1000 * four, 0.5, "ms")
    if with_lammps.PROGRAM:
        morse = keys_of({"bond": "morse"}, temperature=0.01)
        hot = ensemble_of("hot")
        starts = (0.1 * start_of("hot", count) for count in (2, 4, 8))
        loops = ((len(v), with_lammps.run(v, hot.steps, 0.01, morse=True)[1]) for v in starts)
        theirs = max(count * hot.particle_steps / spent for count, spent in loops)
        ours = max(rates.rate(morse) for _ in range(3))
        at_least(f"Morse, against LAMMPS at {theirs / 1e6:.0f} million", ours / theirs, 1.5)


def values_for_each_particle() -> None:
    chains = {
        "mass": ({"mass": 1}, {"mass": EACH}),
        "β": ({"beta": 1}, {"beta": EACH}),
        "foundation": ({"foundation": 1}, {"foundation": EACH}),
        "parameter": tuple({"onsite": "g*u^4/4", "parameters": {"g": g}} for g in (1, EACH)),
    }
    for name, pair in chains.items():
        both = [{"chain": rates.PLAIN | keys, "profile": rates.HOT} for keys in pair]
        uniform, varying = np.max(
            [[rates.rate(keys, 32) for keys in both] for _ in range(4)], axis=0
        )
        at_least(f"a {name} for each particle, against one for all", varying / uniform, 0.7)


def sampling_in_the_kernel() -> None:
    chain = hc.Chain(particles=256, beta=1, ends=rates.BATHS)
    size = {"realizations": 8, "time_step": 0.1, "threads": 1, "progress": False}
    run = partial(hc.molecular_dynamics, chain, snapshots=10_000, **size)
    average = hc.Average(over=10_000, every=1)
    sampled = partial(run, average=average, observables=["mean_flux", "energy"])
    with_them, without = np.min([(seconds(sampled), seconds(run)) for _ in range(6)], axis=0)
    at_most("T, flux and energy at every tenth step", 1000 * with_them, 1000 * without, 1.3, "ms")


def correlations() -> None:
    ring = hc.Chain(particles=1024, beta=1, ends="periodic")
    run = partial(
        hc.molecular_dynamics,
        ring,
        hc.Uniform(),
        range(10, 201, 10),
        realizations=128,
        threads=1,
        progress=False,
    )
    names = [f"{name}_correlation" for name in ("velocity", "energy", "flux", "total_flux")]
    thermal = partial(run, start="thermal", observables=names)
    with_them, without = np.min([(seconds(thermal), seconds(run)) for _ in range(5)], axis=0)
    at_most("a thermal start and four correlations at 20 times", with_them, without, 1.2)


def start_of(case: str, realizations: int) -> Floats:
    ensemble = ensemble_of(case)
    sources, initial = heating.heated_particles(ensemble.problem), np.zeros((realizations, 500))
    initial[:, sources.site] = initial_velocities(ensemble, sources, range(realizations))
    return initial


def other_codes(rate: Rates) -> None:
    """Each at the best of some batch sizes."""
    ensemble = ensemble_of("rectangle")
    work, steps, step = ensemble.particle_steps, ensemble.steps, ensemble.time_step

    def rate_of(stepper: Any, count: int) -> float:
        return count * work / best(partial(stepper, start_of("rectangle", count), steps, step))

    found = {
        ("rectangle", "NumPy"): max(rate_of(baselines.with_numpy, n) for n in (16, 32, 64)),
        ("rectangle", "plain numba"): rate_of(baselines.with_numba, 32),
    }
    if with_lammps.PROGRAM:
        found["rectangle", "LAMMPS"] = max(
            n * work / with_lammps.run(start_of("rectangle", n), steps, step)[1] for n in (2, 4, 8)
        )
        found["baths", "LAMMPS"] = max(
            n * work / with_lammps.between_baths(n, 500, 0, step, steps, 1, 1)[2] for n in (2, 4, 8)
        )
    for (case, code), theirs in found.items():
        text = f"{case}, against {code} at {theirs / 1e6:.0f} million"
        if code == "LAMMPS":
            at_least(text, rate["today", case] / theirs, 20 if case == "baths" else 50)
        else:
            show(text, f"{rate['today', case] / theirs:.1f} ×")


def superposition(rate: Rates) -> None:
    ensemble = ensemble_of("rectangle")

    def superposed() -> None:
        direct = Direct(ensemble, grid.wanted_points(ensemble.problem), ensemble.kicks)
        engine = Superposition.measure(direct, ensemble.kicks, direct.records)
        sampling.sample(ensemble, engine, range(paper.REALIZATIONS))

    stepped = paper.REALIZATIONS * ensemble.particle_steps / rate["today", "rectangle"]
    ratio = stepped / best(superposed)
    show("superposition against direct (extrapolated), R = 10⁵", f"{ratio:.0f} ×")


if __name__ == "__main__":
    vectors = "AVX-512" if "+avx512f" in get_host_cpu_features() else "no AVX-512"
    print(f"{cpu()} ({vectors}), {os.cpu_count()} cores. Other CPUs are not measured.\n")
    print("| work | measured | target | |\n|---|---|---|---|")
    measured = direct_rates()
    kernel(measured)
    force_laws()
    values_for_each_particle()
    sampling_in_the_kernel()
    correlations()
    other_codes(measured)
    superposition(measured)
