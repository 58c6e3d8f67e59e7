"""The factor-revealing program LP_n and its dual DLP_n (§4), solved in floats by HiGHS.

Node j of the concatenation graph stands for j stops left. The arc j → i, for i < j, costs
(j + a·i)·s_i, where s_i is the length of a stroll that leaves i stops.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.stored.forms import Stored
from mlp.errors import InputError
from mlp.model.numbers import to_count
from mlp.theory.ratio import Parameter, to_parameter

MAX_N = 400  # LP_n has n(n − 1)/2 rows.
MAX_A = 1_000_000  # Beyond this, the coefficients are too far apart for floats.


@dataclass(frozen=True, eq=False)
class DualSolution(Stored, public_in="mlp.theory"):
    """An optimum of DLP_n: a unit of flow from node n − 1 to node 0.

    `flow[j, i]` is the flow on the arc j → i. Read as a random path, it costs at most
    `value` × Σ s on average, whatever the lengths s.
    """

    value: float
    flow: Floats


def factor_revealing_lp(n: int, a: Parameter) -> float:
    """Return the value of LP_n: the worst ratio of the shortest concatenation to Σ s.

    It rises with n towards ρ(a). Takes 1 ≤ n ≤ 400 and 0 ≤ a ≤ 10⁶.

    Examples
    --------
    >>> round(factor_revealing_lp(3, 1), 6)
    1.5
    """
    from scipy.sparse import hstack

    n, weight = _checked(n, a)
    _, _, net_outflow, load = _arcs(n, weight)
    objective = np.zeros(2 * n)  # The variables are π, then s.
    objective[n - 1] = -1
    optimum = _minimise(
        objective,
        A_ub=hstack([net_outflow.T, -load.T]),  # (4.3)
        b_ub=np.zeros(load.shape[1]),
        A_eq=[np.repeat([0.0, 1.0], n)],  # (4.4)
        b_eq=[1],
        bounds=[(0, 0)] + [(0, None)] * (2 * n - 1),
    )
    return float(optimum[n - 1]) + 0.0


def factor_revealing_dual(n: int, a: Parameter) -> DualSolution:
    """Solve DLP_n, whose value equals that of `factor_revealing_lp`, within the same limits."""
    from scipy.sparse import csr_array, hstack

    n, weight = _checked(n, a)
    tails, heads, net_outflow, load = _arcs(n, weight)
    supply = np.zeros(n)
    supply[n - 1] += 1
    supply[0] -= 1
    optimum = _minimise(
        np.append(np.zeros(len(tails)), 1),  # The variables are the flows, then ν.
        A_eq=hstack([net_outflow, csr_array((n, 1))]),  # (4.6) and (4.7)
        b_eq=supply,
        A_ub=hstack([load, csr_array(-np.ones((n, 1)))]),  # (4.8)
        b_ub=np.zeros(n),
    )
    flow = np.zeros((n, n))
    flow[tails, heads] = optimum[:-1]
    return DualSolution(float(optimum[-1]), flow)


def _checked(n: int, a: Parameter) -> tuple[int, float]:
    size, exact = to_count(n, "n", least=1), to_parameter(a)
    if size > MAX_N:
        raise InputError(
            f"n is {size:,}; the limit is {MAX_N}, and rho(a) gives the value for n → ∞"
        )
    if not exact.is_number or exact > MAX_A:
        raise InputError(f"a must be a number of at most {MAX_A:,} here, not {a!r:.60}")
    return size, float(exact)


def _arcs(n: int, a: float) -> tuple[Ints, Ints, Any, Any]:
    """Return each arc's j and i, and two node × arc matrices: +1 at j and −1 at i; j + a·i at i."""
    from scipy.sparse import csr_array

    tails, heads = np.tril_indices(n, -1)
    arcs, shape = np.arange(len(tails)), (n, len(tails))
    leaving = csr_array((np.ones(len(arcs)), (tails, arcs)), shape=shape)
    entering = csr_array((np.ones(len(arcs)), (heads, arcs)), shape=shape)
    load = csr_array((tails + a * heads, (heads, arcs)), shape=shape)
    return tails, heads, leaving - entering, load


def _minimise(objective: Floats, **constraints: Any) -> Floats:
    from scipy.optimize import linprog

    result = linprog(objective, method="highs", **constraints)
    if result.x is None or not result.success:
        raise ArithmeticError(f"HiGHS did not solve the program: {result.message}")
    return np.asarray(result.x)
