"""How the searches compare floats with a limit."""

from _minlatency.arrays import Floats
from mlp.core.problem import Problem

# On floats, limits are looser by this share, so that a plan that just fits survives the kernels'
# own rounding. The pricing forgives far more.
_ROUNDING = 1e-12


def loosened(problem: Problem, limits: Floats) -> Floats:
    """Return limits as the searches apply them."""
    return limits if problem.whole_limits else limits * (1 + _ROUNDING)
