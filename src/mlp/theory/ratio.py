"""ρ(a) in closed form, and rational intervals that provably hold it."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from mlp.errors import InputError

Expression: TypeAlias = Any  # sympy has no type annotations.
Parameter: TypeAlias = float | Fraction | Decimal | str | Expression

# The digits are counted, since "1e999999999" would take minutes to spell out.
_NUMBER = re.compile(
    r"[+-]?(\d{1,100} */ *\d{1,100}|(\d{1,100}\.?\d{0,100}|\.\d{1,100})(e[+-]?\d{1,3})?)",
    re.ASCII | re.IGNORECASE,
)
_SERIES_TERMS = 60


def rho(a: Parameter) -> Expression:
    """Return the root of ρ ln ρ = ρ + a (Definition 2.7), as an exact sympy expression.

    `a` ≥ 0 is a number, a `Fraction`, text such as ``"1/3"``, or a sympy symbol or expression.
    Text is read as a number and never evaluated. A float means the decimal that it prints as.

    Examples
    --------
    >>> rho(0), round(float(rho("1/3")), 4)
    (E, 3.034)
    """
    return sympy.exp(1 + sympy.LambertW(to_parameter(a) / sympy.E))


def to_parameter(a: Parameter) -> Expression:
    """Check the concatenation graph's parameter, and return it exactly."""
    if isinstance(a, sympy.Expr):
        exact = a
    elif isinstance(a, numbers.Rational) and not isinstance(a, bool):
        exact = sympy.Rational(int(a.numerator), int(a.denominator))
    elif isinstance(a, str | numbers.Real | Decimal) and _NUMBER.fullmatch(str(a).strip()):
        numerator, _, denominator = str(a).partition("/")
        exact = sympy.Rational(Fraction(numerator)) / int(denominator or 1)
    else:
        raise InputError(f"a must be a number or a fraction such as 1/3, not {a!r:.60}")
    if exact.is_nonnegative is False or (exact.is_number and not exact.is_nonnegative):
        raise InputError(f"a must be finite and at least 0, not {a!r:.60}")
    return exact


def encloses_rho(a: Expression, low: Expression, high: Expression) -> bool:
    """Tell whether rational arithmetic alone proves low < ρ(a) < high. All three are rational.

    Above 1, x ln x − x − a rises, so it is enough that it changes sign.
    """
    if min(low, high) <= 1:
        return False
    negative_at_low = low * _logarithm(low)[1] < low + a
    positive_at_high = high * _logarithm(high)[0] > high + a
    return bool(negative_at_low and positive_at_high)


def _logarithm(x: Expression) -> tuple[Expression, Expression]:
    """Return rationals below and above ln x = 2 (t + t³/3 + …), where t = (x − 1)/(x + 1) > 0."""
    t, first_omitted = (x - 1) / (x + 1), 2 * _SERIES_TERMS + 1
    partial_sum = sum(2 * t**power / power for power in range(1, first_omitted, 2))
    geometric_tail = 2 * t**first_omitted / first_omitted / (1 - t**2)
    return partial_sum, partial_sum + geometric_tail
