"""Exact prize-collecting strolls, tours and Steiner trees, on trees and graphs of small treewidth.

`stroll`, `tour` and `steiner_tree` take a networkx graph. `prepare` takes arrays, and returns a
`Program` to be solved for many penalties. Only the names in `__all__` are public.
"""

import _minlatency  # noqa: F401 (it keeps the paths in old pickles importable)
from treedp.decomposing import decompose
from treedp.decomposition import Decomposition
from treedp.errors import TooWideError
from treedp.labelled import TreeResult, WalkResult, steiner_tree, stroll, tour
from treedp.planning import prepare
from treedp.program import Optimum, Program

__all__ = [
    "Decomposition",
    "Optimum",
    "Program",
    "TooWideError",
    "TreeResult",
    "WalkResult",
    "decompose",
    "prepare",
    "steiner_tree",
    "stroll",
    "tour",
]
