"""Whether a chain has a Gibbs state that can be drawn bond by bond."""

import math
import warnings
from functools import lru_cache

from hookechain.errors import InputError
from hookechain.model.chain import Chain
from hookechain.model.forces import ForceLaw
from hookechain.model.stiffening import Constants

DISTANCES = [10 ** (step / 16) for step in range(-96, 145)]
IMPASSABLE = 1e9  # an energy, over the temperature
_BATHS = "To let the chain settle instead, hold it between baths, or start from a pulse and wait"


def _energy(law: ForceLaw, constants: Constants, r: float) -> float:
    try:
        with warnings.catch_warnings(action="ignore"):
            energy = float(law.functions.energy(r, *constants))
    except (ArithmeticError, TypeError):
        return math.inf
    return math.inf if math.isnan(energy) else energy


def _repeats_after(law: ForceLaw, constants: Constants, length: float) -> bool:
    shares = 0.11, 0.37, 0.83  # any unremarkable places in the period will do
    here = [_energy(law, constants, share * length) for share in shares]
    there = [_energy(law, constants, (share + 1) * length) for share in shares]
    rounding = 1e-9 * (max(here) - min(here))
    return all(abs(a - b) <= rounding for a, b in zip(here, there, strict=True))


@lru_cache(maxsize=4096)
def period(law: ForceLaw, constants: Constants) -> float | None:
    """That of a law like the rotor's, whose stretch lies on a circle."""
    numbers = law.wave_numbers(*constants) if law.wave_numbers else []
    if not numbers:
        return None
    # With several wave numbers, the period may be some turns of the slowest.
    lengths = (turns * 2 * math.pi / min(numbers) for turns in range(1, 13))
    return next((length for length in lengths if _repeats_after(law, constants, length)), None)


def _confines(law: ForceLaw, constants: Constants, temperature: float, side: int) -> bool:
    energies = [_energy(law, constants, side * distance) for distance in DISTANCES]
    has_wall = max(energies) - _energy(law, constants, 0.0) > IMPASSABLE * temperature
    return has_wall or energies[-1] - energies[-5] > temperature


def check_thermal_start(chain: Chain, temperature: float) -> None:
    if chain.onsite_law or all(wall.spring for wall in chain.walls):
        cause = "an on-site force or a foundation" if chain.onsite_law else "a spring at each end"
        raise InputError(f"with {cause} the stretches are not independent. {_BATHS}", "start")
    law = chain.bond_law
    for kind in () if law.harmonic else chain.kinds_of(law):
        is_confined = all(_confines(law, kind, temperature, side) for side in (-1, 1))
        if not (is_confined or period(law, kind)):
            raise InputError(
                "this bond has no Gibbs state, since it can break. Give a polynomial a beta above "
                "0, add a pressure such as + 0.1*r to a formula, or start from a pulse",
                "start",
            )
