"""The exact solution against the last release, and on the longest chains."""

import sys
from pathlib import Path
from typing import NamedTuple

from common import SECOND_RELEASE, at_least, at_most, call, python_of, show

# isort: split
from solver_cases import chain_of

from hookechain import Chain
from hookechain.methods.exact.evolution import ChebyshevSeries

CASES = Path(__file__).with_name("solver_cases.py")


class Timing(NamedTuple):
    cold: float  # seconds of the first call, with its imports
    warm: float
    megabytes: float


def timed(python: str | Path, case: str) -> Timing:
    return Timing(*map(float, call(python, CASES, *case.split()).split()))


def both(case: str, rounds: int = 3) -> tuple[Timing, Timing]:
    """Ours and the last release's, each the best of some processes that take turns."""
    runs = [
        (timed(sys.executable, case), timed(python_of(SECOND_RELEASE), case)) for _ in range(rounds)
    ]
    ours, theirs = (Timing(*map(min, zip(*side, strict=True))) for side in zip(*runs, strict=True))
    return ours, theirs


def faster() -> None:
    for case, target in (
        ("dashpot 2500 snapshot", 100),
        ("diatomic 5000 snapshot", 20),
        ("triatomic 5000 snapshot", 20),
        ("diatomic 2500 history", 5),
    ):
        ours, theirs = both(case)
        text = f"{case}: {ours.warm:.2f} s, against {SECOND_RELEASE}"
        at_least(text, theirs.warm / ours.warm, target)
    series = ChebyshevSeries.of(Chain(**chain_of("dashpot", 2500)))
    terms = round(500 / series.span * series.terms(series.span))
    show("profile of the first: terms of the series, each some calls of SciPy", f"{terms:,}")


def longest() -> None:
    for kind in "dashpot", "diatomic":
        few, many = (timed(sys.executable, f"{kind} {size} observables") for size in (2500, 25_000))
        text = (
            f"{many.warm:.1f} s and {many.megabytes:.0f} MB; {many.warm / few.warm:.0f} × N = 2,500"
        )
        met = many.warm < 60 and many.megabytes < 2000 and many.warm <= 150 * few.warm
        show(f"{kind} 25000, with flux and energy", text, "60 s, 2 GB, 150 ×", met)


def no_slower() -> None:
    """Within the 5% by which two runs of one program differ."""
    for case in (
        "random 2500 snapshot",
        "junction 2500 snapshot",
        "plain 2500 snapshot",
        "plain 2500 history",
        "fixed 300 snapshot",
        "dashpot 200 snapshot",
        "diatomic 500 history",
    ):
        ours, theirs = both(case, rounds=5)
        at_most(f"{case}, from a cold start", 1000 * ours.cold, 1000 * theirs.cold, 1.05, "ms")


if __name__ == "__main__":
    print("| work | measured | target | |\n|---|---|---|---|")
    faster()
    longest()
    no_slower()
