"""For each case named on a line of input, print the direct engine's particle-steps a second.

`speed.py` runs it with this release and with the last, so it uses only what both export.
"""

import sys
import time
import warnings
from typing import Any

import hookechain as hc

HOT, PLAIN = hc.Step(width=500), {"particles": 500}
BATHS = {
    "left": {"spring": 1, "damping": 1, "temperature": 2},
    "right": {"spring": 1, "damping": 1, "temperature": 1},
}
DIATOMIC = {"segments": [{"particles": 1}, {"particles": 1, "mass": 3}] * 250}
CASES = {
    "hot": {"chain": PLAIN, "profile": HOT},
    "beta": {"chain": PLAIN | {"beta": 1}, "profile": HOT},
    "rectangle": {"chain": PLAIN, "profile": hc.Rectangle(start=25, width=50)},
    "diatomic": {"chain": DIATOMIC, "profile": HOT},
    "dashpots": {"chain": PLAIN | {"ends": {"spring": 0.5, "damping": 0.5}}, "profile": HOT},
    "foundation": {"chain": PLAIN | {"foundation": 1}, "profile": HOT},
    "baths": {"chain": PLAIN | {"ends": BATHS}},
    "noise": {"chain": PLAIN | {"friction": 0.1}, "source": HOT},
}
LAWS = {
    "α with β": {"alpha": 0.5, "beta": 1},
    "φ⁴": {"onsite": "phi4"},
    "Toda": {"bond": "toda"},
    "rotors": {"bond": "rotor"},
    "Morse": {"bond": "morse"},
    "Lennard-Jones": {"bond": "lennard_jones"},
}
COOL = hc.Step(width=500, temperature=1e-4)  # so that no bond breaks
CASES |= {name: {"chain": PLAIN | law, "profile": COOL} for name, law in LAWS.items()}


def rate(keys: dict[str, Any], realizations: int = 64) -> float:
    """Skipped particles count, and so do the random numbers and the moments."""
    stepping = {"time_step": 0.01, "engine": "direct", "threads": 1, "progress": False}
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=hc.InputWarning):
        hc.molecular_dynamics(**keys, snapshots=100, realizations=realizations, **stepping)
    return realizations * 500 * 10_000 / (time.perf_counter() - started)


if __name__ == "__main__":
    for case in map(str.strip, sys.stdin):
        print(rate(CASES[case], 16 if case in LAWS else 64), flush=True)
