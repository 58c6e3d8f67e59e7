"""Hang a tree from its root and number it in preorder, so that sweeps need no recursion."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from treedp.half_edges import HalfEdges, half_edges


@dataclass(frozen=True)
class RootedTree:
    """A tree whose *places* 0, 1, … are in preorder: a subtree is a run of consecutive places."""

    parent: Ints  # parent[p] < p is the place above p; -1 at the root, place 0.
    length: Floats  # The length of the edge above each place; 0 at the root.
    depth: Floats  # The distance from the root to each place.
    node: Ints  # The graph's node at each place.
    place: Ints  # The place of each of the graph's nodes; -1 outside the root's component.


@dataclass(frozen=True)
class CycleEdge:
    """The proof that a graph is no tree: the ends of an edge that lies on a cycle."""

    source: int
    target: int


def root_tree(
    size: int, sources: npt.ArrayLike, targets: npt.ArrayLike, lengths: npt.ArrayLike, root: int
) -> RootedTree | CycleEdge:
    """Return the root's component as a tree, or an edge on one of its cycles, in linear time.

    Loops are dropped and the shortest of parallel edges counts. Nodes are 0 … size − 1.
    """
    graph = half_edges(size, sources, targets)
    above = np.full(size, -1)
    length_above = np.zeros(size)
    order, stack = np.empty(size, np.int64), np.empty(size, np.int64)
    count, closing = _preorder(graph, as_floats(lengths), root, above, length_above, order, stack)
    if closing >= 0:
        return CycleEdge(int(graph.ends[closing]), int(graph.ends[closing ^ 1]))

    node = order[:count]
    place = np.full(size, -1)
    place[node] = np.arange(count)
    parent = place[above[node]]
    parent[0] = -1
    length = length_above[node]
    return RootedTree(parent, length, sums_from_root(parent, length), node, place)


def sums_from_root(parent: Ints, length: Floats) -> Floats:
    """Add up `length` along the path from the root to each place."""
    depth = np.zeros(len(parent))
    _accumulate_depths(parent, length, depth)
    return depth


@borrowing_kernel
def _preorder(
    graph: HalfEdges,
    lengths: Floats,
    root: int,
    above: Ints,
    length_above: Floats,
    order: Ints,
    stack: Ints,
) -> tuple[int, int]:
    """Fill `order`; return how many nodes it holds, and a half-edge that closes a cycle or -1."""
    above[root] = root
    stack[0] = root
    height, count = 1, 0
    while height:
        height -= 1
        node = stack[height]
        order[count] = node
        count += 1
        half = graph.first[node]
        while half >= 0:
            neighbour, length = graph.ends[half ^ 1], lengths[half >> 1]
            if above[neighbour] < 0:
                above[neighbour], length_above[neighbour] = node, length
                stack[height] = neighbour
                height += 1
            elif neighbour != node and neighbour != above[node]:
                if above[neighbour] != node:
                    return count, half
                length_above[neighbour] = min(length_above[neighbour], length)
            half = graph.following[half]
    return count, -1


@borrowing_kernel
def _accumulate_depths(parent: Ints, length: Floats, depth: Floats) -> None:
    for place in range(1, len(parent)):
        depth[place] = depth[parent[place]] + length[place]
