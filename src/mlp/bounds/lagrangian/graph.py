"""A stored graph of the paths that are still of interest, and how to build one from the layers."""

from collections.abc import Iterator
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
NODES, ARCS = 0, 1  # What the entries of a `filled` array count.

_ARCS_PER_SLICE = 500_000
_NODE_EFFORT = 4  # A node takes as long as this many arcs.
_SAMPLED_ARCS = 2_000_000
_STORE_WORK = 10  # Storing a layer, relative to relaxing it.


class Graph(NamedTuple):
    """Nodes come after their successors. Nodes with one place and level stand together: a **run**.

    A place may have several nodes at a level, which tell apart what was served later. Going back
    from a home, the places of a tail determine its nodes.
    """

    place: Ints32
    level: Ints32  # Of the legs that leave each node.
    first: Ints32  # Node u has the arcs first[u] … first[u + 1] − 1. Only homes have none.
    successor: Ints32  # For each arc.

    @property
    def nbytes(self) -> int:
        """The memory that the graph takes."""
        return sum(array.nbytes for array in self)


def blank_graph(nodes: int, arcs: int) -> tuple[Graph, Ints]:
    """Return room for a graph, and the counts of nodes and arcs filled so far."""
    place, level, successor = (np.empty(size, np.int32) for size in (nodes, nodes, arcs))
    return Graph(place, level, np.zeros(nodes + 1, np.int32), successor), np.zeros(2, np.int64)


def trimmed(graph: Graph, filled: Ints) -> Graph:
    """Return the part that was filled. Pages that were never written take no memory."""
    nodes, arcs = filled
    return Graph(
        graph.place[:nodes], graph.level[:nodes], graph.first[: nodes + 1], graph.successor[:arcs]
    )


def node_ranges(graph: Graph, *, backwards: bool = False) -> Iterator[tuple[int, int, int]]:
    """Cut the nodes into slices of work; give each one's first node, its end and its effort."""
    marks = np.arange(_ARCS_PER_SLICE, len(graph.successor), _ARCS_PER_SLICE, dtype=np.int32)
    cuts = [0, *graph.first.searchsorted(marks).tolist(), len(graph.place)]
    for index in range(len(cuts) - 1)[:: -1 if backwards else 1]:
        begin, end = cuts[index], cuts[index + 1]
        yield begin, end, int(graph.first[end] - graph.first[begin]) + _NODE_EFFORT * (end - begin)


@borrowing_kernel
def close_node(graph: Graph, filled: Ints, place: int, level: int) -> int:
    """Add a node that owns the arcs added since the last one; return its index."""
    node: int = filled[NODES]
    graph.place[node], graph.level[node], graph.first[node + 1] = place, level, filled[ARCS]
    filled[NODES] += 1
    return node


def store_layers(layers: Layers, top: Evaluation, ledger: Ledger) -> Steps[Graph]:
    """Keep the arcs of paths below the cutoff, which is lowered if they are too many."""
    top = yield from layers.evaluate(top.multipliers)
    heads = yield from layers.heads(top)
    ledger.limit_allowance(top, (yield from _affordable_excess(layers, heads)))
    while (graph := (yield from _store(layers, heads, ledger.allowance(top)))) is None:
        cutoff = ledger.cutoff
        ledger.limit_allowance(top, ledger.allowance(top) / 2)
        if ledger.cutoff == cutoff:  # Even the paths that tie for cheapest are too many.
            ledger.limit_allowance(top, -np.inf)
    return graph


def _affordable_excess(layers: Layers, heads: Labels) -> Steps[float]:
    """Estimate from some levels how dear the paths may be whose arcs are to fit in memory."""
    relaxation, costs = layers.relaxation, layers.relaxation.costs
    levels = np.flatnonzero(np.isfinite(costs.low_rate))
    share = ROOMY_ARCS / (relaxation.home_count * len(levels) * costs.price.size)
    if share >= 1:
        return np.inf
    parts = np.array_split(levels, min(len(levels), 32))
    thinning = 1 + len(parts) * costs.price.size // _SAMPLED_ARCS
    sample = []
    for index, part in enumerate(parts):
        level, later = part[len(part) // 2], slice(index % thinning, None, thinning)
        with np.errstate(invalid="ignore"):  # A forbidden leg at rate 0 is NaN, and sorts last.
            excess = costs.low_rate[level] * costs.price[later] + heads.best[level]
        sample.append((excess + layers.tails.best[level, later, None]).ravel())
    yield _STORE_WORK * layer_work(relaxation.place_count) * len(parts) / thinning
    excesses = np.concatenate(sample)
    rank = int(share * len(excesses))
    return float(np.nan_to_num(np.partition(excesses, rank)[rank], nan=np.inf, posinf=np.inf))


def _store(layers: Layers, heads: Labels, allowance: float) -> Steps[Graph | None]:
    """Copy the layers once for each home; return None if the graph is too large."""
    relaxation = layers.relaxation
    size = relaxation.place_count
    graph, filled = blank_graph(MAX_NODES, MAX_ARCS)
    costs = relaxation.costs._replace(price=np.ascontiguousarray(relaxation.costs.price.T))
    for home in range(relaxation.first_home, size):
        node_at = np.full(heads.best.shape, -1, np.int32)
        node_at[0, home] = close_node(graph, filled, home, 0)
        wanted = np.arange(size) < relaxation.first_home
        wanted[relaxation.stop_count : relaxation.first_home] = relaxation.home == home
        for level in np.flatnonzero(np.isfinite(costs.low_rate)).tolist():
            if filled[NODES] + 2 * size > MAX_NODES or filled[ARCS] + size**2 > MAX_ARCS:
                return None
            _store_layer(
                costs, layers.tails, heads, level, allowance, wanted, node_at, graph, filled
            )
            yield _STORE_WORK * layer_work(size)
    return trimmed(graph, filled)


@borrowing_kernel
def _store_layer(
    costs: Costs,
    tails: Labels,
    heads: Labels,
    level: int,
    allowance: float,
    wanted: Bools,
    node_at: Ints32,
    graph: Graph,
    filled: Ints,
) -> None:
    """Add the nodes whose legs are at `level`. Here `costs.price` is [earlier, later]."""
    low_rate, high_rate = costs.low_rate[level], costs.high_rate[level]
    for place in range(len(wanted)):
        if not wanted[place] or heads.best[level, place] == np.inf:
            continue
        arcs = filled[ARCS]
        for later in range(len(wanted)):
            turns = tails.via[level, later] == place
            tail = tails.second[level, later] if turns else tails.best[level, later]
            turns = heads.via[level, place] == later
            head = heads.second[level, place] if turns else heads.best[level, place]
            excess = tail + leg_cost(costs.price[place, later], low_rate, high_rate) + head
            if excess < allowance and node_at[level, later] >= 0:
                graph.successor[arcs] = node_at[level, later]
                arcs += 1
        if arcs > filled[ARCS]:
            filled[ARCS] = arcs
            node_at[level + costs.step[place], place] = close_node(graph, filled, place, level)
