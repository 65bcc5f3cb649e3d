"""The time to a steady flux, with default settings, beside that of by_hand.c on the same core.

Both take the same realizations, times and samples, and so have the same standard error but for
chance. Their errors are printed to show that. Compiling is left out of the ratio.
"""

import tempfile
from functools import partial
from pathlib import Path

from common import at_least, at_most, call, seconds

# isort: split
import numpy as np
import pandas as pd
from rates import BATHS

import hookechain as hc
from hookechain.methods.md.choice import widest
from hookechain.pages.numbers import with_error
from hookechain.pages.provenance import cpu

# Our keys, and C's tension and on-site force.
LAWS = {
    "β": ({"beta": 1}, "r+r*r*r", "0"),
    "α with β": ({"alpha": 1, "beta": 1}, "r+r*r+r*r*r", "0"),
    "φ⁴": ({"onsite": "phi4"}, "r", "u*u*u"),
    "Toda": ({"bond": "toda"}, "1-exp(-r)", "0"),
    "rotors": ({"bond": "rotor"}, "sin(r)", "0"),
}
REALIZATIONS, SETTLING, AVERAGING, EVERY, STEP_OF_C = 16, 10_000, 20_000, 2, 0.05
ROUNDS = 3  # the two take turns, and each one's best counts


def ours(law: str, size: int, **keys: float) -> pd.DataFrame:
    return hc.molecular_dynamics(
        hc.Chain(particles=size, ends=BATHS, **LAWS[law][0]),
        snapshots=SETTLING + AVERAGING,
        average=hc.Average(over=AVERAGING, every=EVERY),
        observables="mean_flux",
        realizations=REALIZATIONS,
        threads=1,
        progress=False,
        **keys,
    )


def flux_of(table: pd.DataFrame) -> tuple[float, float]:
    return table["mean_flux"][0], table["mean_flux_stderr"][0]


def row(law: str, size: int, program: Path) -> tuple[float, float]:
    """Print it, and return our lead and what our first call took beyond the later ones."""
    results = {}
    arguments = [str(x) for x in (size, REALIZATIONS, SETTLING, AVERAGING, STEP_OF_C, EVERY)]
    runs = {"ours": partial(ours, law, size), "C": partial(call, program, *arguments)}

    def timed(name: str) -> float:
        return seconds(lambda: results.update({name: runs[name]()}))

    first = timed("ours")
    own, theirs = np.min([(timed("ours"), timed("C")) for _ in range(ROUNDS)], axis=0)
    step = results["ours"].attrs["time_step"]
    finer = ours(law, size, time_step=step / 2)
    fluxes = flux_of(results["ours"]), flux_of(finer), map(float, results["C"].split())
    cells = f"{theirs:.2f} s", f"{own:.2f} s", f"{theirs / own:.1f}", f"{step:g}"
    print("|", " | ".join([law, str(size), *cells, *(with_error(*x) for x in fluxes)]), "|")
    return theirs / own, first - own


if __name__ == "__main__":
    print(f"{cpu()}, with {'AVX-512' if widest() == 8 else 'no AVX-512'}\n")
    print("| Law | N | C | Ours | Lead | Our step | Our flux | At half our step | C's flux |")
    print("|---" * 9 + "|")
    found = []
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "by_hand"), Path(__file__).with_name("by_hand.c")
        for law, (_, bond, pull) in LAWS.items():
            flags = "-O3", "-march=native", "-ffast-math", f"-DBOND={bond}", f"-DPULL={pull}"
            call("cc", *flags, source, "-o", program, "-lm")
            found += [row(law, size, program) for size in (32, 256)]
    leads, compiling = np.transpose(found)
    print("\n| work | measured | target | |\n|---|---|---|---|")
    at_least("the smallest lead", leads.min(), 1)
    at_least("their geometric mean", np.exp(np.log(leads).mean()), 3 if widest() == 8 else 2)
    at_most("compiling, in the process's first call", compiling[0], 3, 1)
    at_most("compiling, for a further law at most", compiling[1:].max(), 3, 1)
