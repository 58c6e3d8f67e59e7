import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import example, given
from hypothesis import strategies as st

from mlp import InputError
from mlp.core.ratios import rho_float
from mlp.theory import rho
from mlp.theory.ratio import encloses_rho


def rho_by_bisection(a):
    low, high = 1.0, 10.0 + a
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (middle, high) if middle * math.log(middle) < middle + a else (low, middle)
    return low


@given(st.floats(0, 1e6))
def test_rho_is_the_root_of_its_equation(a):
    assert float(rho(a)) == pytest.approx(rho_by_bisection(a), rel=1e-12)


def test_rho_is_exact():
    assert rho(0) == sympy.E
    assert not rho(0.1).atoms(sympy.Float)
    assert rho(0.1) == rho("1/10")


@pytest.mark.parametrize(
    "half",
    [
        *(0.5, np.float32(0.5), Fraction(1, 2), Decimal("0.50"), sympy.Rational(1, 2)),
        *("1/2", " 2 / 4 ", ".5", "+0.5", "5E-1"),
    ],
)
def test_every_spelling_of_a_number_gives_the_same_expression(half):
    assert rho(half) == sympy.exp(1 + sympy.LambertW(1 / (2 * sympy.E)))


def test_a_symbol_stays_a_symbol():
    a = sympy.Symbol("a")
    assert rho(a).subs(a, 1) == rho(1)


@pytest.mark.parametrize(
    "a",
    [
        *(-1, -0.5, "-1/3", "1/0", "0/0", math.nan, math.inf, "inf", sympy.oo, sympy.nan, sympy.I),
        *(True, None, [1], 1j, "", "a", "1+1", "sqrt(2)", "1_0", "1e999999999", "9" * 5000),
        sympy.Symbol("a", negative=True),
    ],
    ids=lambda a: repr(a)[:20],
)
def test_anything_else_is_refused(a):
    with pytest.raises(InputError, match=r"^a must be"):
        rho(a)


def test_text_is_never_evaluated(tmp_path):
    with pytest.raises(InputError):
        rho(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("low", "high", "proved"),
    [
        ("3.591121476668622", "3.591121476668623", True),
        ("3.591121476668623", "3.6", False),
        ("3.5", "3.591121476668622", False),
        ("3.6", "3.5", False),
        ("0", "4", False),
    ],
)
def test_only_true_enclosures_are_proved(low, high, proved):
    assert encloses_rho(sympy.Integer(1), sympy.Rational(low), sympy.Rational(high)) is proved


@given(st.fractions(0, 100, max_denominator=1000))
@example(Fraction(0))
@example(Fraction(1, 3))
@example(Fraction(1, 2))
@example(Fraction(1))
def test_the_solvers_constants_are_never_below_the_exact_ones(a):
    exact = rho(a).evalf(40)
    assert 0 <= sympy.Rational(rho_float(float(a))) - exact < 1e-14 * exact
