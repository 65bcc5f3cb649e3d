"""Time `hc.exact` on the case that the arguments name, and print its seconds and peak megabytes.

`solver.py` runs it with this release and with the last, so it uses only what both have. Each case
has t = N/5 and a tenth of the chain heated.
"""

import resource
import sys
import time
import warnings
from typing import Any

import numpy as np

import hookechain as hc

CELLS = {
    "diatomic": [{"particles": 1}, {"particles": 1, "mass": 3}],
    "triatomic": [{"particles": 1}, {"particles": 1, "mass": 3}, {"particles": 1, "stiffness": 2}],
}


def chain_of(kind: str, size: int) -> dict[str, Any]:
    if kind in CELLS:
        return {"segments": CELLS[kind], "repeat": round(size / len(CELLS[kind]))}
    if kind == "random":
        masses = np.random.default_rng(1).uniform(0.5, 1.5, size)
        return {"segments": [{"particles": 1, "mass": mass} for mass in masses.tolist()]}
    if kind == "junction":
        return {"segments": [{"particles": size // 5}, {"particles": 4 * size // 5, "mass": 2}]}
    ends = {"plain": "free", "fixed": "fixed", "dashpot": {"spring": 0.5, "damping": 0.5}}
    return {"particles": size, "ends": ends[kind]}


def arguments_of(kind: str, size: int, view: str) -> dict[str, Any]:
    """`view` is a snapshot, one with flux and energy, or a history."""
    case = {
        "chain": hc.Chain(**chain_of(kind, size)),
        "profile": hc.Rectangle(start=size // 20, width=size // 10),
    }
    if view == "history":
        sites = [0, 1, size // 10, size // 5, size // 4]
        return case | {"history": hc.History(sites=sites, until=size / 5, every=size / 15_000)}
    observables = ["flux", "energy"] if view == "observables" else []
    return case | {"snapshots": size / 5, "observables": observables}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    arguments = arguments_of(sys.argv[1], int(sys.argv[2]), sys.argv[3])
    started = time.perf_counter()
    hc.exact(**arguments)
    cold = time.perf_counter() - started  # with the imports that the solver needs
    warm = []
    while sum(warm) < 1 and len(warm) < 5:
        started = time.perf_counter()
        hc.exact(**arguments)
        warm.append(time.perf_counter() - started)
    print(cold, min(warm), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
