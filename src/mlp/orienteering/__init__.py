"""Orienteering: with a travel budget, which stops are worth visiting?

Each name is imported when it is first used, as in `mlp`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mlp.orienteering.budgeted_trees import budgeted_tree
    from mlp.orienteering.results import Result, TreeResult
    from mlp.orienteering.solver import solve
    from mlp.orienteering.strolls.k_strolls import k_stroll
    from mlp.orienteering.strolls.results import Stroll

__all__ = ["Result", "Stroll", "TreeResult", "budgeted_tree", "k_stroll", "solve"]

_MODULE_OF = {
    "Result": "results",
    "Stroll": "strolls.results",
    "TreeResult": "results",
    "budgeted_tree": "budgeted_trees",
    "k_stroll": "strolls.k_strolls",
    "solve": "solver",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
