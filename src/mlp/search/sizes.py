"""The sizes that the parts of the search agree on."""

from mlp.core.problem import Problem
from mlp.networks.graph import GraphNetwork

MAX_TABLE_SITES = 2500
_MAX_SCANNED_ARCS = 40_000_000  # Sites × arcs, in the shortest-path searches that fill a table.


def affords_table(problem: Problem) -> bool:
    """Tell whether `problem.matrix` is small enough, and quick enough to build."""
    network, sites = problem.network, len(problem.node)
    if isinstance(network, GraphNetwork):
        arcs = len(network.lengths) * (1 + network.symmetric)
        if sites * arcs > _MAX_SCANNED_ARCS:
            return False
    return sites <= MAX_TABLE_SITES
