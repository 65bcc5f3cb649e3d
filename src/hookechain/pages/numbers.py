"""Numbers as a reader should see them."""

import math


def with_error(value: float, error: float) -> str:
    """The error has two digits, and the value ends at the same place."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return f"{value:.4g}"
    last = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    first = math.floor(math.log10(max(abs(value), error)))
    if first - last > 9:  # such an error is only rounding
        return f"{value:.4g}"
    if last <= 0 and first >= -4:
        return f"{value:.{-last}f} ± {error:.{-last}f}"
    digits, unit = max(first - last, 0), 10.0**first
    return f"({value / unit:.{digits}f} ± {error / unit:.{digits}f})e{first}"
