"""Elimination orders: remove the nodes one by one, each time joining the node's neighbours.

A node and its neighbours at its turn form a bag of a tree decomposition, so the order's width is
the largest degree met. Every rule starts with the reductions that cannot raise the width: nodes
of degree 1, then of degree 2, then nodes whose neighbours are known to be all adjacent.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel
from treedp.graphs import Graph

# "sweep" goes by distance from a far node and then by degree, which suits long, even meshes.
Rule = Literal["min_degree", "min_fill", "sweep"]
# What to try, with fresh ties each time, after "min_degree", which is the quickest.
FURTHER_RULES: tuple[Rule, ...] = ("min_fill", "sweep", "min_fill", "min_fill", "min_fill")

_SIMPLICIAL_KEY, _CORE_KEY = 3.0, 4.0  # After the keys 0, 1 and 2 of the nodes of those degrees.
_HASH_LOW, _HASH_HIGH, _HASH_SHIFT = 0x13C6EF372F, 0x1851F42D4D, 9  # No product overflows.
_SLICE = 2_000_000  # Pairs of neighbours looked at between two returns to Python.
_PAUSED, _ENDED, _OUT_OF_ROOM = range(3)


@dataclass(frozen=True)
class Elimination:
    """An order of all the nodes, or the start of one if a limit was met."""

    order: Ints
    first: Ints  # order[i] had the neighbours[first[i] : first[i + 1]] at its turn.
    neighbours: Ints
    width: int  # The largest degree met, that of the node which broke a limit included.
    complete: bool


class _Mesh(NamedTuple):
    """The graph that remains. Edges to eliminated nodes are unlinked when they are next met."""

    first: Ints  # The first arc out of each node, or -1.
    following: Ints  # The next arc out of the same node, or -1.
    head: Ints  # Where each arc leads.
    edge_set: Ints  # A hash table of every edge so far; 0 marks a free slot.
    edge_count: Ints  # One cell.
    degree: Ints  # -1 once the node is eliminated.
    triangles: Ints  # The edges among each node's neighbours, if `counts_triangles`.
    simplicial: Bools  # Whether the neighbours are known to be all adjacent.
    counts_triangles: bool


class _Queue(NamedTuple):
    """A tournament for the least key. Node v enters at ``winner[size + v]``."""

    key: Floats
    winner: Ints
    priority: Floats  # The fixed part of a core node's key.
    degree_factor: float


class _Record(NamedTuple):
    """The arrays of an `Elimination` under way."""

    order: Ints
    first: Ints
    neighbours: Ints


def eliminate(
    graph: Graph, rule: Rule, *, max_width: int, max_edges: int, seed: int = 0
) -> Elimination:
    """Order the nodes of a simple graph, breaking ties at random.

    Stops at a node of more than `max_width` neighbours, or when the graph's edges and those added
    could pass `max_edges`. At a fixed width the time is O(n log n).
    """
    priority = np.random.default_rng(seed).random(graph.size)
    if rule == "sweep":
        priority += graph.levels() * float(graph.size)  # A level outweighs any degree.
    room = 2 * len(graph.sources) + max_width
    while True:
        elimination, out_of_room = _attempt(graph, rule, priority, max_width, room)
        if not out_of_room or room >= max_edges:
            return elimination
        room = min(4 * room, max_edges)


def _attempt(
    graph: Graph, rule: Rule, priority: Floats, max_width: int, room: int
) -> tuple[Elimination, bool]:
    """Eliminate with arrays for `room` edges, and tell whether they were too small."""
    size = graph.size
    mesh = _Mesh(
        first=np.full(size, -1),
        following=np.empty(2 * room, np.int64),
        head=np.empty(2 * room, np.int64),
        edge_set=np.zeros(1 << (3 * room // 2).bit_length(), np.int64),
        edge_count=np.zeros(1, np.int64),
        degree=np.zeros(size, np.int64),
        triangles=np.zeros(size, np.int64),
        simplicial=np.zeros(size, np.bool_),
        counts_triangles=rule == "min_fill",
    )
    winner = np.tile(np.arange(size), 2)
    queue = _Queue(np.full(size, np.inf), winner, priority, float(rule != "min_fill"))
    record = _Record(*(np.zeros(length, np.int64) for length in (size, size + 1, room)))
    _load(mesh, queue, graph.sources, graph.targets)
    count, status = 0, _PAUSED
    while status == _PAUSED:
        count, status = _eliminate_some(mesh, queue, record, count, max_width)

    first = record.first[: count + 1]
    next_degree = mesh.degree[winner[1]] if count < size else 0
    width = int(np.diff(first).max(initial=next_degree))
    elimination = Elimination(record.order[:count], first, record.neighbours, width, count == size)
    return elimination, status == _OUT_OF_ROOM


@borrowing_kernel
def _load(mesh: _Mesh, queue: _Queue, sources: Ints, targets: Ints) -> None:
    for match in range(len(queue.key) - 1, 0, -1):
        queue.winner[match] = queue.winner[2 * match]
    for edge in range(len(sources)):
        _connect(mesh, queue, sources[edge], targets[edge])
    for node in range(len(queue.key)):
        _requeue(mesh, queue, node)


@borrowing_kernel
def _eliminate_some(
    mesh: _Mesh, queue: _Queue, record: _Record, count: int, max_width: int
) -> tuple[int, int]:
    """Go on for one slice from `count` eliminated nodes; return their new count and a status."""
    work = 0
    while count < len(record.order):
        node = queue.winner[1]
        degree = mesh.degree[node]
        pairs = 0 if mesh.simplicial[node] else degree * (degree - 1) // 2
        if degree > max_width:
            break
        if mesh.edge_count[0] + pairs > len(record.neighbours):
            return count, _OUT_OF_ROOM
        if work > _SLICE:
            return count, _PAUSED
        work += pairs + degree

        begin = end = record.first[count]
        arc = mesh.first[node]
        while arc >= 0:
            if mesh.degree[mesh.head[arc]] >= 0:
                record.neighbours[end] = mesh.head[arc]
                end += 1
            arc = mesh.following[arc]
        if pairs:
            for one in range(begin, end):
                for other in range(begin, one):
                    _connect(mesh, queue, record.neighbours[one], record.neighbours[other])
        mesh.degree[node] = -1
        _requeue(mesh, queue, node)
        for index in range(begin, end):
            neighbour = record.neighbours[index]
            mesh.simplicial[neighbour] |= mesh.degree[neighbour] == degree
            mesh.degree[neighbour] -= 1
            mesh.triangles[neighbour] -= degree - 1
            _requeue(mesh, queue, neighbour)
        record.order[count], record.first[count + 1] = node, end
        count += 1
    return count, _ENDED


@borrowing_kernel
def _look_up(mesh: _Mesh, one: int, other: int) -> tuple[int, int]:
    """Return an edge's key, and the slot that holds it or would."""
    low, high = (one, other) if one < other else (other, one)
    key, last = low * len(mesh.first) + high, len(mesh.edge_set) - 1
    slot = ((low * _HASH_LOW ^ high * _HASH_HIGH) >> _HASH_SHIFT) & last
    while mesh.edge_set[slot] != key and mesh.edge_set[slot] != 0:
        slot = (slot + 1) & last
    return key, slot


@borrowing_kernel
def _connect(mesh: _Mesh, queue: _Queue, one: int, other: int) -> None:
    """Add an edge unless it is there. The caller requeues its ends."""
    key, slot = _look_up(mesh, one, other)
    if mesh.edge_set[slot]:
        return
    if mesh.degree[one] > mesh.degree[other]:  # Never scan a hub for the sake of a small node.
        one, other = other, one
    previous, arc = -1, mesh.first[one] if mesh.counts_triangles else -1
    while arc >= 0:
        third = mesh.head[arc]
        if mesh.degree[third] >= 0:
            previous = arc
            if mesh.edge_set[_look_up(mesh, third, other)[1]]:
                for corner in (one, other, third):
                    mesh.triangles[corner] += 1
                _requeue(mesh, queue, third)
        elif previous >= 0:
            mesh.following[previous] = mesh.following[arc]
        else:
            mesh.first[one] = mesh.following[arc]
        arc = mesh.following[arc]

    mesh.edge_set[slot] = key
    arc = 2 * mesh.edge_count[0]
    mesh.edge_count[0] += 1
    for tail, head in ((one, other), (other, one)):
        mesh.head[arc], mesh.following[arc] = head, mesh.first[tail]
        mesh.first[tail] = arc
        mesh.degree[tail] += 1
        arc += 1


@borrowing_kernel
def _requeue(mesh: _Mesh, queue: _Queue, node: int) -> None:
    """Recompute a node's key and replay its matches."""
    degree = mesh.degree[node]
    fill = degree * (degree - 1) // 2 - mesh.triangles[node] if mesh.counts_triangles else 0
    if degree < 0:
        queue.key[node] = np.inf
    elif degree <= 2:  # Ties go by number, so that a chain grows at one end, which is cheapest.
        queue.key[node] = degree + node / len(queue.key)
    elif mesh.simplicial[node]:
        queue.key[node] = _SIMPLICIAL_KEY
    else:
        queue.key[node] = _CORE_KEY + queue.priority[node] + queue.degree_factor * degree + fill

    match = (len(queue.key) + node) >> 1
    while match:
        one, other = queue.winner[2 * match], queue.winner[2 * match + 1]
        winner = one if queue.key[one] <= queue.key[other] else other
        if winner == queue.winner[match] and winner != node:
            break
        queue.winner[match] = winner
        match >>= 1
