"""Is `auto`'s long step right for means over time? Hold it against a third of that step.

Give the numbers of some rows to run only those. A harmonic chain's bias needs no sampling.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import common  # noqa: F401

# isort: split
import numpy as np
from scheme_mean import mean_of_md

import hookechain as hc
from hookechain.methods.md.time_step import chosen_step
from hookechain.model.problem import Problem

WORK = 6e8  # particle-steps at auto's step, with a force as cheap as β's


def baths(hot: float = 2, cold: float = 1, **wall: Any) -> dict[str, Any]:
    wall = {"spring": 1, "damping": 1} | wall
    return {"ends": {"left": wall | {"temperature": hot}, "right": wall | {"temperature": cold}}}


BETA, PHI4, TODA, ROTOR = {"beta": 1}, {"onsite": "phi4"}, {"bond": "toda"}, {"bond": "rotor"}
RING = {"ends": "periodic"}
CHAINS: dict[str, dict[str, Any]] = {
    "β": BETA | baths(),
    "β, N = 8": BETA | baths() | {"particles": 8},
    "β, N = 256": BETA | baths() | {"particles": 256},
    "β, T = 200 and 20": BETA | baths(200, 20),
    "β, T = 0.1 and 0.02": BETA | baths(0.1, 0.02),
    "β, damping 0.1": BETA | baths(damping=0.1),
    "β, damping 5": BETA | baths(damping=5),
    "β, no wall springs": BETA | baths(spring=0, damping=0.5),
    "β, random masses": BETA | baths() | {"mass": {"uniform": [0.3, 2]}},
    "α with β": {"alpha": 1} | BETA | baths(),
    "φ⁴": PHI4 | baths(),
    "φ⁴, T = 20 and 2": PHI4 | baths(20, 2) | {"particles": 16},
    "Toda": TODA | baths(),
    "Toda, T = 20 and 5": TODA | baths(20, 5),
    "Toda, damping 0.4, bonded walls": TODA | baths(damping=0.4, spring="bond"),
    "rotors": ROTOR | baths() | {"particles": 16},
    "rotors, T = 0.3 and 0.1": ROTOR | baths(0.3, 0.1),
    "a steep bond, r⁸": {"bond": "r^2/2 + r^8"} | baths(),
    "a stiff, smooth stop": {"bond": "r^2/2 + exp(20*(r - 1))/20"} | baths(),
    "a stiff stop with a kink": {"bond": "r^2/2 + 50*max(r - 1, 0)^2"} | baths(),
    "β on a ring, no bath": BETA | RING,
    "Toda on a ring, no bath": TODA | RING,
}


def problem_of(chain: dict[str, Any]) -> dict[str, Any]:
    is_ring = chain["ends"] == "periodic"
    settle = 0 if is_ring else 100 * chain.get("particles", 32)
    over = 2000 if is_ring else 20_000
    keys = {"snapshots": settle + over, "average": hc.Average(over=over, every=2)}
    keys |= {"profile": hc.Uniform(), "start": "thermal"} if is_ring else {}
    observables = ["energy"] if is_ring else ["mean_flux"]
    return keys | {"chain": hc.Chain(**{"particles": 32} | chain), "observables": observables}


def row(name: str) -> str:
    keys = problem_of(CHAINS[name])
    problem = Problem(**keys)
    step, chain = chosen_step(problem), problem.chain
    cost = chain.size * problem.duration / step * max(chain.bond_law.work / 1.5, 1)
    size = {"realizations": 8 * round(max(WORK / cost / 8, 2)), "threads": 1, "progress": False}
    with warnings.catch_warnings(action="ignore"):
        try:
            found = hc.molecular_dynamics(**keys, **size)
        except hc.RunError as error:
            return f"| {name} | {step:g} | stopped: {error} | | |"
        finer = hc.molecular_dynamics(**keys, **size, time_step=step / 3)

    def bias(quantity: str, stderr: str, rows: Any) -> str:
        peak = finer[quantity].abs().max() / 100
        gap = (found[quantity] - finer[quantity])[rows].to_numpy() / peak
        error = np.hypot(found[stderr], finer[stderr])[rows].to_numpy() / peak
        return f"{gap.mean():+.2f} ± {error.mean():.2f}"

    flux = bias("mean_flux", "mean_flux_stderr", [0]) if "mean_flux" in found else ""
    end, middle = (bias("temperature", "stderr", [site]) for site in (0, chain.size // 2))
    return f"| {name} | {step:g} | {flux} | {end} | {middle} |"


def harmonic_share(seed: int) -> float:
    """Of the allowed 0.3%, on a random harmonic chain. The two outermost bonds are allowed 2%."""
    rng = np.random.default_rng([seed, 3])

    def around(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def wall(temperature: float) -> dict[str, float]:
        spring = rng.choice([0, 1, around(0.1, 10)])
        return {"spring": spring, "damping": damping * around(0.5, 2), "temperature": temperature}

    damping = around(0.02, 30)
    chain = {
        "particles": rng.integers(3, 25),
        "ends": {"left": wall(2), "right": wall(around(0.01, 2))},
    }
    chain |= {"mass": {"uniform": [0.3, 2], "seed": seed}} if rng.random() < 0.4 else {}
    chain |= {"foundation": around(0.05, 20)} if rng.random() < 0.3 else {}
    observables = ["energy", "mean_flux"][: rng.integers(3)]
    average = {"over": 2000, "every": 20}
    problem = Problem(chain=chain, snapshots=10_000, average=average, observables=observables)
    step = chosen_step(problem)
    instant = problem.model_copy(update={"average": None})
    found, truth = mean_of_md(instant, step), mean_of_md(instant, step / 16)
    shares = []
    for name in problem.quantities:
        gaps = np.abs(found[name] - truth[name])
        if name == "flux" and "mean_flux" in found:
            gaps[[0, -2]] /= 7
        least = truth["temperature"].max() / 200 if "flux" in name else 0
        shares.append(gaps.max() / max(np.abs(truth[name]).max(), least) / 3e-3)
    return max(shares)


if __name__ == "__main__":
    names = [list(CHAINS)[int(number)] for number in sys.argv[1:]] or list(CHAINS)
    with ProcessPoolExecutor() as pool:
        shares = np.array(list(pool.map(harmonic_share, range(500, 1000), chunksize=20)))
        print(
            f"Of {len(shares)} harmonic chains, {(shares > 1).sum()} are off by more than allowed. "
            f"The largest bias is {shares.max():.2f} of that.\n"
        )
        print(
            "| Chain | Step | Flux, % | T at the hot end, % | T in the middle, % |\n"
            + "|---" * 5
            + "|"
        )
        for line in pool.map(row, names):
            print(line, flush=True)
