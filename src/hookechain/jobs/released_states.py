"""Open the states that the release 0.2.0 kept. Each of its two steppers had a form of its own."""

import numpy as np

from hookechain.methods.md.ensemble import Ensemble
from hookechain.methods.md.saving import State
from hookechain.model import Floats, lattice
from hookechain.model.chain import Chain

_PAD = 10  # rows before particle 0, in the stepper for harmonic and β chains


def _gain(chain: Chain) -> float:
    """That stepper multiplied its whole state by this."""
    beta, springs = lattice.constants(chain, ["beta", "stiffness"])
    cubic = beta[0] / springs[0] ** 3
    is_uniform = np.ptp(beta) == np.ptp(springs if chain.ring else springs[:-1]) == 0
    return float(cubic**0.5) if is_uniform and 1e-12 < cubic < 1e12 else 1.0


def _over(forces: Floats, stiffness: Floats) -> Floats:
    return np.asarray(np.divide(forces, stiffness, out=0 * forces, where=stiffness > 0))


def _of_scaled_forces(state: State, chain: Chain) -> State:
    """It kept v, the bonds' linear forces c·r, and any foundation's force d·u."""
    gain = _gain(chain)
    parts = state["parts"] / gain
    r = _over(parts[:, 1, _PAD - 1 : -_PAD], lattice.bonds(chain))
    if chain.ring:
        r[:, 0] = r[:, -1]
    windows = state["windows"] - [_PAD, _PAD + 1]
    if chain.ring:
        windows[(windows[:, 0] <= 0) | (windows[:, 1] >= chain.size - 1)] = 0, chain.size - 1
    return {
        "v": parts[:, 0, _PAD:-_PAD],
        "r": r,
        "u": _over(parts[:, -1, _PAD:-_PAD], lattice.foundations(chain)),
        "windows": windows,
        "lost": state["lost"] / gain**2,
        "gained": state["gained"] / gain**2,
        "start": np.outer(state["start_energy"] / gain**2, [1, 0]),
    }


def migrated(state: State, ensemble: Ensemble) -> State:
    """In today's form, which it may have already."""
    if "parts" not in state:
        return state
    chain = ensemble.problem.chain
    if "start_energy" in state:
        found = _of_scaled_forces(state, chain)
    else:
        v, r, u = state["parts"].swapaxes(0, 1)
        found = {"v": v[:, : chain.size], "r": r[:, : chain.size + 1], "u": u[:, : chain.size]}
        found |= {name: state[name] for name in ("lost", "gained", "start")}
        found["windows"] = np.array([[0, chain.size - 1]])
    found["u"] = found["u"][:, : chain.size * ensemble.moves]
    return found | {"step": state["step"], "gained": np.outer(found["gained"], [0, 1])}
