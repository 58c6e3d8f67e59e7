"""A stored graph of the paths that are still of interest, and how to build one from the layers."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.labels import Labels
from mlp.bounds.lagrangian.layers import Layers, layer_work
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, leg_cost
from mlp.core.tasks import Steps

MAX_ARCS = 36_000_000
MAX_NODES = 6_000_000
ROOMY_ARCS = MAX_ARCS // 3  # A graph of this size has room to grow.
ROOMY_NODES = MAX_NODES // 3
NODES, ARCS = 0, 1  # What the entries of `Graph.filled` count.

_ARCS_PER_SLICE = 500_000
_NODE_EFFORT = 4  # A node takes as long as this many arcs.
_SAMPLED_ARCS = 2_000_000
_STORE_WORK = 10  # Storing a layer, relative to relaxing it.


class Graph(NamedTuple):
    """Nodes come after their successors. Nodes with one vertex and level stand together: a **run**.

    A vertex may have several nodes at a level, which tell apart what was served later. Going back
    from a home, the vertices of a suffix determine its nodes.
    """

    vertex: Ints32
    level: Ints32  # Of the legs that leave each node.
    first: Ints32  # Node u has the arcs first[u] … first[u + 1] − 1. Only homes have none.
    successor: Ints32  # For each arc.
    filled: Ints  # The numbers of nodes and arcs so far.

    @property
    def nbytes(self) -> int:
        """The memory that the graph takes."""
        return sum(array.nbytes for array in self)

    def trimmed(self) -> "Graph":
        """Return the part that was filled. Pages that were never written take no memory."""
        nodes, arcs = self.filled
        first, successor = self.first[: nodes + 1], self.successor[:arcs]
        return Graph(self.vertex[:nodes], self.level[:nodes], first, successor, self.filled)

    def slices(self, *, backwards: bool = False) -> Iterator[tuple[int, int, int]]:
        """Cut the nodes into slices of work; give each one's first node, its end and its effort."""
        marks = np.arange(_ARCS_PER_SLICE, len(self.successor), _ARCS_PER_SLICE, dtype=np.int32)
        ranges = list(pairwise([0, *self.first.searchsorted(marks).tolist(), len(self.vertex)]))
        for begin, end in reversed(ranges) if backwards else ranges:
            arcs = int(self.first[end] - self.first[begin])
            yield begin, end, arcs + _NODE_EFFORT * (end - begin)


def blank_graph(nodes: int, arcs: int) -> Graph:
    """Return room for a graph."""
    vertex, level, successor = (np.empty(size, np.int32) for size in (nodes, nodes, arcs))
    return Graph(vertex, level, np.zeros(nodes + 1, np.int32), successor, np.zeros(2, np.int64))


@borrowing_kernel
def close_node(graph: Graph, vertex: int, level: int) -> int:
    """Add a node that owns the arcs added since the last one; return its index."""
    node: int = graph.filled[NODES]
    graph.vertex[node], graph.level[node], graph.first[node + 1] = vertex, level, graph.filled[ARCS]
    graph.filled[NODES] += 1
    return node


def store_layers(layers: Layers, dual: Evaluation, ledger: Ledger) -> Steps[Graph]:
    """Keep the arcs of paths below the cutoff, which is lowered if they are too many."""
    dual = yield from layers.evaluate(dual.multipliers)
    forward = yield from layers.forward(dual)
    ledger.limit_gap(dual, (yield from _affordable_gap(layers, forward)))
    while (graph := (yield from _store(layers, forward, ledger.gap(dual)))) is None:
        ledger.narrow(dual, 0.5)
    return graph


def _affordable_gap(layers: Layers, forward: Labels) -> Steps[float]:
    """Estimate from some levels how dear the paths may be whose arcs are to fit in memory."""
    relaxation, costs = layers.relaxation, layers.relaxation.costs
    levels = np.flatnonzero(np.isfinite(costs.lightest))
    share = ROOMY_ARCS / (relaxation.home_count * len(levels) * costs.reduced.size)
    if share >= 1:
        return np.inf
    parts = np.array_split(levels, min(len(levels), 32))
    thinning = 1 + len(parts) * costs.reduced.size // _SAMPLED_ARCS
    sample = []
    for index, part in enumerate(parts):
        level, later = part[len(part) // 2], slice(index % thinning, None, thinning)
        with np.errstate(invalid="ignore"):  # inf × 0 is NaN, which sorts last.
            reduced_cost = costs.lightest[level] * costs.reduced[later] + forward.best[level]
        sample.append((reduced_cost + layers.backward.best[level, later, None]).ravel())
    yield _STORE_WORK * layer_work(relaxation.vertex_count) * len(parts) / thinning
    reduced_costs = np.concatenate(sample)
    rank = int(share * len(reduced_costs))
    return float(np.nan_to_num(np.partition(reduced_costs, rank)[rank], nan=np.inf, posinf=np.inf))


def _store(layers: Layers, forward: Labels, gap: float) -> Steps[Graph | None]:
    """Copy the layers once for each home; return None if the graph is too large."""
    relaxation = layers.relaxation
    size = relaxation.vertex_count
    graph = blank_graph(MAX_NODES, MAX_ARCS)
    costs = relaxation.costs._replace(reduced=np.ascontiguousarray(relaxation.costs.reduced.T))
    for home in range(relaxation.first_home, size):
        node_at = np.full(forward.best.shape, -1, np.int32)
        node_at[0, home] = close_node(graph, home, 0)
        wanted = relaxation.on_paths_to(home)
        for level in np.flatnonzero(np.isfinite(costs.lightest)).tolist():
            nodes, arcs = graph.filled
            if nodes + 2 * size > MAX_NODES or arcs + size**2 > MAX_ARCS:
                return None
            _store_layer(costs, layers.backward, forward, level, gap, wanted, node_at, graph)
            yield _STORE_WORK * layer_work(size)
    return graph.trimmed()


@borrowing_kernel
def _store_layer(
    costs: Costs,
    backward: Labels,
    forward: Labels,
    level: int,
    gap: float,
    wanted: Bools,
    node_at: Ints32,
    graph: Graph,
) -> None:
    """Add the nodes whose legs are at `level`. Here `costs.reduced` is [earlier, later]."""
    lightest, heaviest = costs.lightest[level], costs.heaviest[level]
    for vertex in range(len(wanted)):
        if not wanted[vertex] or forward.best[level, vertex] == np.inf:
            continue
        arcs = graph.filled[ARCS]
        for later in range(len(wanted)):
            turns = backward.via[level, later] == vertex
            suffix = backward.second[level, later] if turns else backward.best[level, later]
            turns = forward.via[level, vertex] == later
            prefix = forward.second[level, vertex] if turns else forward.best[level, vertex]
            leg = leg_cost(costs.reduced[vertex, later], lightest, heaviest)
            if suffix + leg + prefix < gap and node_at[level, later] >= 0:
                graph.successor[arcs] = node_at[level, later]
                arcs += 1
        if arcs > graph.filled[ARCS]:
            graph.filled[ARCS] = arcs
            node_at[level + costs.step[vertex], vertex] = close_node(graph, vertex, level)
