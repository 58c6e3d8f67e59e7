"""Margins that make rounding errors count against a bound."""

import sys

EPSILON = sys.float_info.epsilon
EXACT_FLOAT_LIMIT = 2**53  # float64 holds every integer below this.
OPTIMALITY_GAP = 1e-9  # With float input, a gap this small is reported as optimal.


def rounding_margin(magnitude: float, operations: int) -> float:
    """Bound the error of a float sum of `operations` terms whose sizes add up to `magnitude`."""
    return (operations + 8) * EPSILON * magnitude


def lowered(value: float, operations: int) -> float:
    """Lower a sum of `operations` non-negative terms by all that rounding may have added."""
    return value - rounding_margin(value, operations)
