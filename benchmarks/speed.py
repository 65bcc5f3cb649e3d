"""`make bench`: every ratio of docs/performance.md, measured side by side in one run."""

import os

# Before numpy loads its BLAS.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import baselines
import numpy as np
import with_lammps

from hookechain import Chain, Step, grid, paper
from hookechain.cli import snakemake_command
from hookechain.md import sampling
from hookechain.md.direct import Direct
from hookechain.md.ensemble import Ensemble
from hookechain.md.superposition import Superposition
from hookechain.model.problem import Problem
from hookechain.report.provenance import cpu

STEP = paper.TIME_STEP
ROUNDS = 3
FLOPS_PER_PARTICLE_STEP = 24  # four stages of two subtractions and two multiply-adds
LARGE_SOLUTION = """
import hookechain as hc
case = hc.Chain(particles=100_000), hc.Rectangle(start=5_000, width=10_000), 50_000
hc.exact(*case), hc.continuum(*case)
"""


def show(work: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = {None: "", True: "met", False: "MISSED"}[met if met is None else bool(met)]
    print(f"| {work} | {measured} | {target} | {verdict} |", flush=True)


def show_ratio(work: str, ratio: float, target: float) -> None:
    show(
        work, f"{ratio:.2f} ×" if ratio < 10 else f"{ratio:.0f} ×", f"{target:g} ×", ratio >= target
    )


def seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best(work: Callable[[], Any]) -> float:
    """The shortest of a few runs, which leaves out compilation."""
    return min(seconds(work) for _ in range(ROUNDS))


def process(command: list[str]) -> tuple[float, float]:
    """The seconds and peak megabytes of a command."""
    # A child's peak starts at its parent's size, so a small process in between takes the reading.
    meter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", meter, *command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return time.perf_counter() - started, int(done.stdout.split()[-1]) / unit


def ensemble_of(problem: Problem) -> Ensemble:
    return Ensemble(problem=problem, name="bench", seed=1, time_step=STEP)


def all_hot(particles: int, until: float, beta: float = 0.0) -> Ensemble:
    chain = Chain(particles=particles, beta=beta)
    return ensemble_of(Problem(chain=chain, profile=Step(width=particles), snapshots=(until,)))


def direct_rate(ensemble: Ensemble, realizations: int) -> float:
    """Particle-steps a second, skipped ones included, with the random numbers and moments."""
    engine = Direct(ensemble, grid.wanted_points(ensemble.problem))
    work = partial(sampling.sample, ensemble, engine, range(realizations))
    return realizations * ensemble.particle_steps / best(work)


def start_of(ensemble: Ensemble, realizations: int) -> grid.Floats:
    sources = grid.sources(ensemble.problem)
    initial = np.zeros((realizations, ensemble.problem.chain.size))
    initial[:, sources.site] = sampling.initial_velocities(ensemble, sources, range(realizations))
    return initial


def baseline_rates(ensemble: Ensemble) -> dict[str, float]:
    """Each baseline at the best of some batch sizes."""
    work, steps = ensemble.particle_steps, ensemble.steps

    def rate(stepper: Callable[..., Any], count: int) -> float:
        return count * work / best(partial(stepper, start_of(ensemble, count), steps, STEP))

    rates = {
        "NumPy": max(rate(baselines.with_numpy, count) for count in (16, 32, 64)),
        "plain numba": rate(baselines.with_numba, 32),
    }
    if with_lammps.PROGRAM:
        rates["LAMMPS"] = max(
            count * work / with_lammps.run(start_of(ensemble, count), steps, STEP)[1]
            for count in (2, 4, 8, 16)
        )
    return rates


def kernels() -> None:
    hot = all_hot(500, 100)
    rectangle = ensemble_of(paper.EXPERIMENTS["rectangle"].model_copy(update={"history": None}))
    rates = {}
    for name, ensemble, targets in (
        ("all 500 hot", hot, {"NumPy": 4.5, "LAMMPS": 7}),
        ("rectangle to t = 100", rectangle, {"NumPy": 12, "LAMMPS": 20, "plain numba": 3}),
    ):
        rates[name], others = direct_rate(ensemble, 128), baseline_rates(ensemble)
        listed = ", ".join(
            f"{k} {v / 1e6:.0f}" for k, v in ({"direct": rates[name]} | others).items()
        )
        show(f"{name}: million particle-steps a second", listed)
        for other in (other for other in targets if other in others):
            show_ratio(
                f"{name}: direct against {other}", rates[name] / others[other], targets[other]
            )
    hot_rate, rectangle_rate = rates.values()

    matrix = np.random.default_rng(1).random((1500, 1500))
    product, ours = 2 * 1500**3 / best(lambda: matrix @ matrix), hot_rate * FLOPS_PER_PARTICLE_STEP
    share = f"{ours / product:.0%} ({ours / 1e9:.0f} of {product / 1e9:.0f} Gflop/s)"
    show("all 500 hot: share of the matrix-product flop rate", share)
    show_ratio("β = 1 against harmonic", direct_rate(all_hot(500, 100, 1.0), 128) / hot_rate, 0.6)
    show_ratio("50,000 hot against 500", direct_rate(all_hot(50_000, 20), 8) / hot_rate, 0.7)

    def superposed() -> None:
        points = grid.wanted_points(rectangle.problem)
        engine = Superposition.measure(Direct(rectangle, points), rectangle.kicks, len(points.time))
        sampling.sample(rectangle, engine, range(paper.REALIZATIONS))

    stepped = paper.REALIZATIONS * rectangle.particle_steps / rectangle_rate
    show_ratio(
        "superposition against direct (extrapolated), R = 10⁵", stepped / best(superposed), 100
    )

    ensembles = map(ensemble_of, paper.EXPERIMENTS.values())
    hours = (
        sum(e.particle_steps / direct_rate(e, 64) for e in ensembles) * paper.REALIZATIONS / 3600
    )
    show("the whole paper under `engine=direct` (extrapolated)", f"{hours:.2f} core-hours")


def trajectories() -> None:
    if not with_lammps.PROGRAM:
        show("LAMMPS", "not installed")
        return
    for beta in 0.0, 1.0:
        ensemble = all_hot(100, 10, beta)
        initial = start_of(ensemble, 1)
        ours, _ = Direct(ensemble, grid.wanted_points(ensemble.problem))(initial)
        gaps = [
            np.abs(with_lammps.run(initial, n, 10 / n, beta)[0] - ours).max()
            for n in (10**4, 10**5)
        ]
        text = f"{gaps[0]:.0e} at its Δt = 0.001, {gaps[1]:.0e} at 0.0001"
        show(f"largest velocity difference from LAMMPS, β = {beta:g}, t = 10", text)


def pipeline(cores: int, target: str, *config: str) -> tuple[float, float]:
    """A run from nothing: its seconds, and the peak megabytes of its largest shard job."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = [
            target,
            "--cores",
            str(cores),
            "--directory",
            folder,
            "--config",
            "seed=1",
            *config,
        ]
        wall, _ = process(snakemake_command(arguments))
        files = Path(folder).glob("results/benchmarks/*/shard-*.tsv")
        return wall, max(float(file.read_text().splitlines()[1].split("\t")[2]) for file in files)


def whole_runs() -> None:
    wall, megabytes = process([sys.executable, "-c", LARGE_SOLUTION])
    work = "exact and continuum: 10⁵ particles, 10⁴ hot, t = 50,000"
    show(work, f"{wall:.1f} s, {megabytes:.0f} MB", "20 s, 1 GB", wall < 20 and megabytes < 1000)

    md = "results/experiments/rectangle/md.parquet"
    direct = "engine=direct", "shard_size=4000"
    rounds = [
        [pipeline(n, md, *direct, "realizations=8000")[0] for n in (1, 2)] for _ in range(ROUNDS)
    ]
    one, two = np.min(rounds, axis=0)
    show_ratio(f"pipeline, direct, R = 8,000: two cores ({two:.0f} s) against one", one / two, 1.8)

    for engine, count, shard in ("direct", 800, 800), ("superposition", 100_000, 12_500):
        settings = f"engine={engine}", f"shard_size={shard}"
        few, many = (pipeline(2, md, *settings, f"realizations={n}") for n in (count, 10 * count))
        text = f"{many[0] / few[0]:.1f} × the time; {few[1]:.0f} → {many[1]:.0f} MB a job"
        met = many[0] <= 11 * few[0] and many[1] <= 1.05 * few[1]  # memory is sampled, not exact
        show(
            f"pipeline, {engine}: R = {count:,} → {10 * count:,}", text, "11 ×, no more memory", met
        )

    wall, _ = pipeline(2, "all")
    show("the default run with its report, two cores", f"{wall:.0f} s", "90 s", wall <= 90)


if __name__ == "__main__":
    print(f"{cpu()}, {os.cpu_count()} cores\n\n| work | measured | target | |\n|---|---|---|---|")
    kernels()
    trajectories()
    whole_runs()
