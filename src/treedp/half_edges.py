"""Adjacency lists built in linear time, and two traversals of them."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Bools, Ints, as_ints
from _minlatency.jit import borrowing_kernel


class HalfEdges(NamedTuple):
    """Edge e has the half-edges 2e and 2e + 1, so h leads from ``ends[h]`` to ``ends[h ^ 1]``."""

    ends: Ints
    first: Ints  # The first half-edge out of each node, or -1.
    following: Ints  # The next half-edge out of the same node, or -1.


def half_edges(size: int, sources: npt.ArrayLike, targets: npt.ArrayLike) -> HalfEdges:
    """Link the edges of a multigraph on the nodes 0 … size − 1."""
    ends = as_ints(np.column_stack([sources, targets]).ravel())
    graph = HalfEdges(ends, np.full(size, -1), np.empty(len(ends), np.int64))
    _link(graph)
    return graph


def breadth_first(graph: HalfEdges, starts: npt.ArrayLike) -> tuple[Ints, Ints]:
    """Search from each start that is not yet found.

    Returns the nodes in the order found, and each node's number of edges from its start, or -1.
    """
    order, level = np.empty(len(graph.first), np.int64), np.full(len(graph.first), -1)
    return order[: _breadth_first(graph, as_ints(starts), level, order)], level


def euler_walk(size: int, sources: Ints, targets: Ints, start: int) -> Ints:
    """Return a walk from `start` that crosses each edge once, given that there is one."""
    steps = len(sources)
    walk, stack = np.empty(steps + 1, np.int64), np.full(steps + 1, start)
    _hierholzer(half_edges(size, sources, targets), np.zeros(steps, np.bool_), stack, walk)
    return walk


@borrowing_kernel
def _link(graph: HalfEdges) -> None:
    for half in range(len(graph.ends)):
        graph.following[half] = graph.first[graph.ends[half]]
        graph.first[graph.ends[half]] = half


@borrowing_kernel
def _breadth_first(graph: HalfEdges, starts: Ints, level: Ints, order: Ints) -> int:
    count = done = 0
    for start in starts:
        if level[start] < 0:
            level[start], order[count] = 0, start
            count += 1
        while done < count:
            node = order[done]
            half = graph.first[node]
            done += 1
            while half >= 0:
                neighbour = graph.ends[half ^ 1]
                if level[neighbour] < 0:
                    level[neighbour], order[count] = level[node] + 1, neighbour
                    count += 1
                half = graph.following[half]
    return count


@borrowing_kernel
def _hierholzer(graph: HalfEdges, crossed: Bools, stack: Ints, walk: Ints) -> None:
    """Walk on from ``stack[0]`` until stuck; nodes with no edge left fill `walk` from its end."""
    top, unfilled = 0, len(walk)
    while top >= 0:
        node = stack[top]
        half = graph.first[node]
        if half < 0:
            unfilled -= 1
            walk[unfilled] = node
            top -= 1
        else:
            graph.first[node] = graph.following[half]
            if not crossed[half >> 1]:
                crossed[half >> 1] = True
                top += 1
                stack[top] = graph.ends[half ^ 1]
