"""How much rounding can have added to a latency that was computed from a problem's distances."""

from _minlatency.rounding import EXACT_FLOAT_LIMIT, lowered
from mlp.core.problem import Problem, SiteTree

_OPERATIONS_PER_STOP = 4  # A leg, a service time, a weight and their product.


def operation_count(problem: Problem) -> int:
    """Bound the roundings behind a latency. On a graph, each leg is itself a sum of edges."""
    return problem.network.edges_per_leg + _OPERATIONS_PER_STOP * len(problem.node)


def safe_bound(problem: Problem, value: float, tree: SiteTree | None = None) -> float:
    """Lower a sum of products of the problem's numbers, or of `tree`'s, to a valid bound."""
    distortion = 0.0 if tree is None else tree.distortion
    # Hidden branch points and service times make halves of whole numbers.
    if problem.integral and not distortion and 2 * value < EXACT_FLOAT_LIMIT:
        return value
    return lowered(value, operation_count(problem)) * (1 - distortion)
