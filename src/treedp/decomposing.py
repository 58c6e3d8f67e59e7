"""Find a tree decomposition of a networkx graph."""

from collections.abc import Hashable

import numpy as np

from treedp.decomposition import Decomposition
from treedp.elimination import FURTHER_RULES, Elimination, eliminate
from treedp.graphs import Graph
from treedp.labelled import AnyGraph, node_positions
from treedp.pace import in_vertex_order

_ADDED_EDGES = 5_000_000  # What an order may add, beside `_EDGES_PER_NODE` for each node.
_EDGES_PER_NODE = 20
_EFFORT = 50_000_000  # Pairs of neighbours that the further orders may look at, in all.
_REDUCIBLE_WIDTH = 2  # The reductions alone decompose such a graph at its treewidth.


def decompose(G: AnyGraph) -> Decomposition:
    """Return the narrowest of several tree decompositions of `G`, whose directions are ignored.

    Nodes of degree 1 and 2 are eliminated first, and then the rest by least degree, by least fill
    and in a breadth-first sweep. The width is the treewidth if that is at most 2, and otherwise an
    upper bound on it. At a fixed width the time is O(n log n). On a graph so wide that millions of
    edges would be added, the nodes that remain by then share one bag.

    Examples
    --------
    >>> import networkx as nx
    >>> decompose(nx.grid_2d_graph(3, 20)).width
    3
    """
    position = node_positions(G)
    if not position:
        return Decomposition((frozenset(),), (), ())
    ends = np.array([(position[one], position[other]) for one, other in G.edges()], int)
    sources, targets = ends.reshape(-1, 2).T
    graph = Graph(len(position), sources, targets, np.zeros(len(ends))).simplified()
    return _as_decomposition(_narrowest(graph), list(position))


def _narrowest(graph: Graph) -> Elimination:
    most = len(graph.sources) + _EDGES_PER_NODE * graph.size + _ADDED_EDGES
    best = eliminate(graph, "min_degree", max_width=graph.size, max_edges=most)
    spent = 0
    for seed, rule in enumerate(FURTHER_RULES):
        spent += int(np.square(np.diff(best.first)).sum())
        if not best.complete or best.width <= _REDUCIBLE_WIDTH or spent > _EFFORT:
            break
        other = eliminate(graph, rule, max_width=best.width - 1, max_edges=most, seed=seed)
        best = other if other.complete else best
    return best


def _as_decomposition(elimination: Elimination, labels: list[Hashable]) -> Decomposition:
    """Put the nodes back, last first. Each joins or hangs from a bag that holds its neighbours."""
    order, first = elimination.order.tolist(), elimination.first.tolist()
    neighbours = elimination.neighbours[: first[-1]].tolist()
    bags = [np.delete(np.arange(len(labels)), order).tolist()]
    links = []
    home = [0] * len(labels)  # The first bag that holds each node.
    for turn in reversed(range(len(order))):
        node, around = order[turn], neighbours[first[turn] : first[turn + 1]]
        parent = max((home[neighbour] for neighbour in around), default=0)
        if len(around) == len(bags[parent]):
            bags[parent].append(node)
            home[node] = parent
        else:
            home[node] = len(bags)
            links.append((parent, len(bags)))
            bags.append([*around, node])
    named = tuple(frozenset(labels[node] for node in bag) for bag in bags)
    return Decomposition(named, tuple(links), in_vertex_order(labels))
