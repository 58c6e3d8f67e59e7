"""The constants ρ(a) as floats, without sympy. `mlp.theory` has them exactly."""

import math

from _minlatency.rounding import EPSILON

_NEWTON_STEPS = 60


def rho_float(a: float) -> float:
    """Return the root of ρ ln ρ = ρ + a, rounded up so that a guarantee is never too small."""
    rho = math.e + a  # At or above the root, from where Newton's steps fall towards it.
    for _ in range(_NEWTON_STEPS):
        rho = (rho + a) / math.log(rho)
    return rho * (1 + 4 * EPSILON)
