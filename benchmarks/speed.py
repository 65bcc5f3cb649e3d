"""The first table of docs/performance.md: HEAD against the first release and other codes."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from common import FIRST_RELEASE, at_least, best, python_of, show

# isort: split
import baselines
import numpy as np
import rates
import with_lammps
from numba import njit
from numba.core.codegen import get_host_cpu_features

from hookechain import grid, paper
from hookechain.md import kernel, sampling
from hookechain.md.direct import Direct
from hookechain.md.lanes import LANES
from hookechain.md.superposition import Superposition
from hookechain.report.provenance import cpu

FEATURES = get_host_cpu_features()
# numba is told to compile for these. The targets: all hot, β = 1, the rectangle against LAMMPS.
VECTORS = {
    "AVX-512": ("+avx512f", {}, (1.7, 1.3, 55)),
    "AVX2": (
        "+avx2",
        {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
        (1.25, 1.0, 50),
    ),
}
OPERATIONS = 16  # in a particle-step: four stages of two subtractions and two multiply-adds


def start_of(case: str, realizations: int) -> grid.Floats:
    ensemble = rates.ensemble_of(case)
    sources, initial = grid.sources(ensemble.problem), np.zeros((realizations, 500))
    initial[:, sources.site] = sampling.initial_velocities(ensemble, sources, range(realizations))
    return initial


def other_codes(case: str) -> dict[str, float]:
    """Each at the best of some batch sizes."""
    ensemble = rates.ensemble_of(case)
    work, steps, step = ensemble.particle_steps, ensemble.steps, ensemble.time_step

    def rate(stepper: Any, count: int) -> float:
        return count * work / best(partial(stepper, start_of(case, count), steps, step))

    found = {
        "NumPy": max(rate(baselines.with_numpy, count) for count in (16, 32, 64)),
        "plain numba": rate(baselines.with_numba, 32),
    }
    if with_lammps.PROGRAM:
        times = {n: with_lammps.run(start_of(case, n), steps, step)[1] for n in (2, 4, 8, 16)}
        found["LAMMPS"] = max(count * work / spent for count, spent in times.items())
    return found


def direct_rates(pythons: dict[str, Path], environment: dict[str, str]) -> dict[Any, float]:
    """The best of many short runs, with the releases taking turns, so that both meet any noise."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    options["env"] = os.environ | environment
    found: dict[Any, float] = {}
    for _ in range(3):  # one process can be slower than another throughout
        with ExitStack() as stack:
            workers = {
                name: stack.enter_context(subprocess.Popen([python, rates.__file__], **options))
                for name, python in pythons.items()
            }
            for case in 15 * list(rates.CASES):
                for name in workers if case in ("hot", "beta") else ["new"]:
                    print(case, file=workers[name].stdin)
                    rate = float(workers[name].stdout.readline())
                    found[name, case] = max(found.get((name, case), 0), rate)
    return found


def kernels(pythons: dict[str, Path]) -> None:
    others = other_codes("rectangle")
    for name, (feature, environment, targets) in VECTORS.items():
        if feature not in FEATURES:
            show(name, "not measured: this CPU lacks it")
            continue
        rate = direct_rates(pythons, environment)
        listed = (f"{case} {rate['new', case] / 1e6:.0f}" for case in rates.CASES)
        show(f"{name}: million particle-steps a second", ", ".join(listed))
        for case, text, target in ("hot", "all 500 hot", targets[0]), ("beta", "β = 1", targets[1]):
            ratio = rate["new", case] / rate["old", case]
            at_least(f"{name}: {text}, against {FIRST_RELEASE}", ratio, target)
        for case, text in ("ends", "spring and dashpot"), ("segments", "diatomic"):
            at_least(f"{name}: {text}, against plain", rate["new", case] / rate["new", "hot"], 0.8)
        ratios = {other: rate["new", "rectangle"] / others[other] for other in others}
        if lammps := ratios.pop("LAMMPS", None):
            at_least(f"{name}: rectangle, against LAMMPS", lammps, targets[2])
        show(
            f"{name}: rectangle, against {' and '.join(ratios)}",
            ", ".join(f"{r:.1f} ×" for r in ratios.values()),
        )


@njit
def _sweeps(state: grid.Floats, stage: grid.Floats, cubic: Any) -> None:
    for _ in range(4000):
        kernel._two_stages(state[0], state[1], kernel.PAD, kernel.PAD + 128, stage, stage, cubic)


def profile() -> None:
    """How near the kernel is to its inner loop alone, and that loop to the core's arithmetic."""
    state, matrix = kernel.new_state(128), np.random.default_rng(1).random((1000, 1000))
    state[:] = np.random.default_rng(1).random(state.shape)
    peak = 1000**3 / best(lambda: matrix @ matrix, 20)
    for case, cubic, operations in ("hot", None, OPERATIONS), ("beta", True, OPERATIONS + 8):
        loop = 2000 * 128 * LANES / best(partial(_sweeps, state, np.full(2, 1e-3), cubic), 400)
        whole = max(rates.rate(rates.ensemble_of(case)) for _ in range(20))
        text = (
            f"{whole / loop:.0%} of its inner loop's rate; that loop does "
            f"{operations * loop / peak:.2f} operations for each multiply-add of a matrix product"
        )
        show(f"profile, {case}: the kernel has", text)

    ensemble = rates.ensemble_of("rectangle")

    def superposed() -> None:
        direct = Direct(ensemble, grid.wanted_points(ensemble.problem))
        engine = Superposition.measure(direct, ensemble.kicks, direct.records)
        sampling.sample(ensemble, engine, range(paper.REALIZATIONS))

    stepped = paper.REALIZATIONS * ensemble.particle_steps / rates.rate(ensemble, 128)
    show(
        "superposition against direct (extrapolated), R = 10⁵",
        f"{stepped / best(superposed):.0f} ×",
    )


if __name__ == "__main__":
    print(f"{cpu()}, {os.cpu_count()} cores, Python {sys.version.split()[0]}\n")
    print("| work | measured | target | |\n|---|---|---|---|")
    kernels({"old": python_of(FIRST_RELEASE), "new": Path(sys.executable)})
    profile()
