"""Orienteering: with a travel budget, which stops are worth visiting?

Each name is imported when it is first used, as in `mlp`.
"""

from typing import TYPE_CHECKING

from _minlatency.lazy import lazy_getattr

if TYPE_CHECKING:
    from mlp.orienteering.budgeted_trees import budgeted_tree
    from mlp.orienteering.results import Result, TreeResult
    from mlp.orienteering.solver import solve
    from mlp.orienteering.strolls.k_strolls import k_stroll
    from mlp.rooted_paths.run import CostProgress, RewardProgress
    from mlp.rooted_paths.stroll import Stroll

__all__ = [
    "CostProgress",
    "Result",
    "RewardProgress",
    "Stroll",
    "TreeResult",
    "budgeted_tree",
    "k_stroll",
    "solve",
]

_NAMES_BY_MODULE = {
    "mlp.orienteering.budgeted_trees": ["budgeted_tree"],
    "mlp.orienteering.results": ["Result", "TreeResult"],
    "mlp.orienteering.solver": ["solve"],
    "mlp.orienteering.strolls.k_strolls": ["k_stroll"],
    "mlp.rooted_paths.run": ["CostProgress", "RewardProgress"],
    "mlp.rooted_paths.stroll": ["Stroll"],
}

if not TYPE_CHECKING:
    __getattr__ = lazy_getattr(__name__, _NAMES_BY_MODULE)


def __dir__() -> list[str]:
    return __all__
