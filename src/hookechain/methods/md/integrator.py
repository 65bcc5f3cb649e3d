"""The paper's fourth-order symplectic scheme, and what it does to one harmonic mode.

Candy and Rozmus's form, with the coefficients of McLachlan and Atela, Nonlinearity 5 (1992) 541.
Stage i is a kick v += KICKS[i]·Δt·F(u)/m, then a drift u += DRIFTS[i]·Δt·v.
"""

import math

from hookechain.model.chain import Chain

DRIFTS = (
    0.5153528374311229364,
    -0.085782019412973646,
    0.4415830236164665242,
    0.1288461583653841854,
)
KICKS = (
    0.1344961992774310892,
    -0.2248198030794208058,
    0.7563200005156682911,
    0.3340036032863214255,
)

# A mode grows without bound once ω·Δt passes 3.039.
STABILITY_LIMIT = 3.0
# The backward drift feeds a dashpot's particle. Under that limit, growth starts near γ·Δt/m = 17.
DAMPING_LIMIT = 10.0


def step_matrix(phase: float) -> tuple[float, float, float, float]:
    """One step of a mode with ω·Δt = phase, as the entries uu, uv, vu, vv acting on (ω·u, v)."""
    uu, uv, vu, vv = 1.0, 0.0, 0.0, 1.0
    for kick, drift in zip(KICKS, DRIFTS, strict=True):
        vu, vv = vu - kick * phase * uu, vv - kick * phase * uv
        uu, uv = uu + drift * phase * vu, uv + drift * phase * vv
    return uu, uv, vu, vv


def velocity_error(top_phase: float) -> tuple[float, float]:
    """(a, b) such that after k steps no mode's v or ω·u is off by more than a + b·k of its start.

    The scheme gives cos(kφ) + s·sin(kφ) for cos(k·ω·Δt): b bounds |φ - ω·Δt| and a bounds |s|,
    and the error in the amplitude of u, over ω·Δt up to `top_phase`.
    """
    wobble = slip = 0.0
    for share in range(1, 65):
        phase = top_phase * share / 64
        uu, uv, vu, vv = step_matrix(phase)
        sine = math.sqrt(-uv * vu - (vv - uu) ** 2 / 4)
        wobble = max(wobble, abs(vv - uu) / 2 / sine, abs(uv / sine - 1))
        slip = max(slip, abs(math.atan2(sine, (uu + vv) / 2) - phase))
    return wobble, slip


def stable_step(chain: Chain) -> float:
    """With any longer step, even the faintest motion would grow without bound."""
    rate = max(chain.top_frequency / STABILITY_LIMIT, chain.damping_rate / DAMPING_LIMIT)
    return 1 / rate if rate else math.inf
