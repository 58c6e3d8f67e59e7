"""Splitting the nodes of a graph by what their suffixes remember."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.graph import ARCS, MAX_ARCS, MAX_NODES, NODES, Graph, blank_graph
from mlp.bounds.lagrangian.hashing import blank_table, find_slot
from mlp.bounds.lagrangian.labelling import FIXED, Bytes, LabelledGraph
from mlp.bounds.lagrangian.labels import Labels, label_beside, two_best, unset_labels
from mlp.bounds.lagrangian.memory import Masks
from mlp.bounds.lagrangian.relaxation import Costs, leg_cost
from mlp.core.tasks import Steps

_MAX_COPIES = 2**13 - 1  # Of one node.
_MAX_PENDING = 2**20
_TRIALS_PER_SLICE = 500_000
_TRIAL_WORK = 20e-9
_RELEVANCE_WORK = 2e-9


class _Old(NamedTuple):
    """The graph to split."""

    graph: Graph
    bucket: Bytes
    forward: Labels
    relevant: Ints  # For each node, the remembered stops that a prefix might still run into.
    first_copy: Ints32  # Node u becomes the nodes first_copy[u] … first_copy[u + 1] − 1.


class _New(NamedTuple):
    """The graph being built."""

    graph: Graph
    backward: Labels
    remembered: Ints  # For each node.
    table: Ints32  # Finds a copy of the current node by what it remembers.
    pending: Ints32  # The arcs of its copies, as rows (copy, successor), in no order.


def split(labelled: LabelledGraph, masks: Masks, gap: float) -> Steps[Graph | None]:
    """Forbid the cycles that `masks` remember; return None if the graph gets too large.

    The old forward labels, fresh from `fix_arcs`, keep arcs without promise from ever being made.
    """
    graph, size = labelled.graph, len(labelled.graph.vertex)
    relevant, first_copy = np.zeros(size, np.int64), np.zeros(size + 1, np.int32)
    old = _Old(graph, labelled.bucket, labelled.forward, relevant, first_copy)
    for begin, end, effort in graph.slices(backwards=True):
        _find_relevant(old, masks, begin, end)
        yield _RELEVANCE_WORK * effort
    new = _New(
        blank_graph(MAX_NODES, MAX_ARCS),
        backward=unset_labels(MAX_NODES),
        remembered=np.empty(MAX_NODES, np.int64),
        table=blank_table(_MAX_COPIES),
        pending=np.empty((_MAX_PENDING, 2), np.int32),
    )
    node = 0
    while node < size:
        node, trials = _split_nodes(old, new, labelled.relaxation.costs, masks, gap, node)
        yield _TRIAL_WORK * trials
        if node < 0:
            return None
    return new.graph.trimmed()


@borrowing_kernel
def _find_relevant(old: _Old, masks: Masks, begin: int, end: int) -> None:
    graph = old.graph
    for node in range(end - 1, begin - 1, -1):
        vertex = graph.vertex[node]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if old.bucket[arc] != FIXED:
                successor = graph.successor[arc]
                carried = old.relevant[node] & masks.kept[vertex, graph.vertex[successor]]
                old.relevant[successor] |= masks.bit[vertex] | carried


@borrowing_kernel
def _split_nodes(
    old: _Old, new: _New, costs: Costs, masks: Masks, gap: float, node: int
) -> tuple[int, int]:
    """Split nodes from `node` on, for a slice. Return the next (−1 if out of room) and the work."""
    graph, backward, filled = old.graph, new.backward, new.graph.filled
    trials = 0
    while node < len(graph.vertex) and trials < _TRIALS_PER_SLICE:
        vertex, level = graph.vertex[node], graph.level[node]
        lightest, heaviest = costs.lightest[level], costs.heaviest[level]
        oldest, pending = filled[NODES], 0
        room = min(_MAX_PENDING, len(new.graph.successor) - filled[ARCS])
        if oldest + _MAX_COPIES >= len(new.remembered):
            return -1, trials
        if graph.first[node] == graph.first[node + 1]:
            home = _add_copy(new, vertex, level, old.relevant[node] & masks.bit[vertex])
            backward.best[home] = 0.0
        for arc in range(graph.first[node], graph.first[node + 1]):
            if old.bucket[arc] == FIXED:
                continue
            successor = graph.successor[arc]
            later = graph.vertex[successor]
            leg = leg_cost(costs.reduced[later, vertex], lightest, heaviest)
            prefix = label_beside(old.forward, np.int32(node), later)
            for target in range(old.first_copy[successor], old.first_copy[successor + 1]):
                trials += 1
                suffix = label_beside(backward, np.int32(target), vertex) + leg
                if new.remembered[target] & masks.bit[vertex] or not suffix + prefix < gap:
                    continue
                carried = new.remembered[target] & masks.kept[vertex, later]
                remembered = (carried | masks.bit[vertex]) & old.relevant[node]
                slot = find_slot(new.table, new.remembered, remembered, oldest)
                if pending == room or filled[NODES] - oldest == _MAX_COPIES:
                    return -1, trials
                if new.table[slot] < oldest:
                    new.table[slot] = _add_copy(new, vertex, level, remembered)
                copy = new.table[slot]
                held = backward.best[copy], backward.second[copy], backward.via[copy]
                held = two_best(held, suffix - costs.prize[vertex], later)
                backward.best[copy], backward.second[copy], backward.via[copy] = held
                new.pending[pending, 0], new.pending[pending, 1] = copy, target
                pending += 1
        _sort_pending(new, oldest, pending)
        node += 1
        old.first_copy[node] = filled[NODES]
    return node, trials


@borrowing_kernel
def _add_copy(new: _New, vertex: int, level: int, remembered: int) -> int:
    copy: int = new.graph.filled[NODES]
    new.graph.filled[NODES] += 1
    new.graph.vertex[copy], new.graph.level[copy], new.remembered[copy] = vertex, level, remembered
    new.backward.best[copy], new.backward.second[copy], new.backward.via[copy] = np.inf, np.inf, -1
    return copy


@borrowing_kernel
def _sort_pending(new: _New, oldest: int, pending: int) -> None:
    """Give the copies from `oldest` on their arcs, by a counting sort. `first` starts out as 0."""
    first, filled = new.graph.first, new.graph.filled
    for index in range(pending):
        first[new.pending[index, 0] + 1] += 1
    for copy in range(oldest, filled[NODES]):
        count, first[copy + 1] = first[copy + 1], filled[ARCS]
        filled[ARCS] += count
    for index in range(pending):
        copy = new.pending[index, 0]
        new.graph.successor[first[copy + 1]] = new.pending[index, 1]
        first[copy + 1] += 1
