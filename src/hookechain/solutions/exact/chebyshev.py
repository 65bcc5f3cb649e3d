"""How long a step of Chebyshev's series for exp(A·t) may be, and how many terms it then needs.

With δ the largest damping rate and B = (A + δ/2)/rate,
    exp(A·t) = exp(-δ·t/2)·Σ_k ε_k·J_k(rate·t)·P_k,     ε = 1, 2, 2, …
    P_0 = 1,   P_1 = B,   P_(k+1) = 2·B·P_k + P_(k-1).
For any y, y*·B·y/|y|² lies in a rectangle around the imaginary axis. That bounds |P_k| by a small
multiple of growth^k, however far A is from symmetric (Crouzeix's theorem), so the series is stable.
"""

import math
from typing import NamedTuple

from hookechain.model.chain import Chain

_LONGEST_PHASE = 400.0  # longer steps need hardly fewer terms for the same time
_KEPT_PHASE = 40.0  # of a step whose terms are kept in memory
_MOST_CANCELLATION = 3.0  # the terms of a step may be e³ times its result


class ChebyshevSeries(NamedTuple):
    rate: float
    shift: float  # δ/2
    growth: float
    span: float  # of the longest step
    short_span: float  # of a step whose terms are kept

    @classmethod
    def of(cls, chain: Chain) -> "ChebyshevSeries":
        top, damping = chain.top_frequency, chain.fastest_damping
        # Some room beyond the top frequency flattens the ellipse below, which allows longer steps.
        rate, shift = top + damping + min(damping, top / 4), damping / 2
        # The ellipse with its foci at ±1 that goes through the rectangle's corner.
        corner = complex(top, shift) / rate
        major = max((abs(corner - 1) + abs(corner + 1)) / 2, 1.0)
        minor = math.sqrt(major**2 - 1)
        span = _LONGEST_PHASE / rate
        if (cancellation := (minor * rate - shift) * span) > _MOST_CANCELLATION:
            span *= _MOST_CANCELLATION / cancellation
        return cls(rate, shift, major + minor, _round(span), _round(min(span, _KEPT_PHASE / rate)))

    def terms(self, span: float) -> int:
        """Enough for 1e-17, by Kapteyn's bound on J_k(x) for k > x."""
        x = self.rate * span
        count = math.floor(x * (self.growth + 1 / self.growth) / 2) + 1
        while x > 1e-17:
            root = math.sqrt(1 - (x / count) ** 2)
            size = count * (math.log(self.growth * x / count / (1 + root)) + root)
            if size - self.shift * span < math.log(1e-17):
                break
            count += 1 + count // 32
        return count + 1


def _round(span: float) -> float:
    """Down to eight binary digits, so that steps add up with no rounding error."""
    fraction, exponent = math.frexp(span)
    return math.ldexp(math.floor(256 * fraction), exponent - 8)
