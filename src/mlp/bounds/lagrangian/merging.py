"""Merging the nodes of a run that have the same prefixes, and dropping fixed arcs.

Equal sets of prefixes are told by a hash. A merged node takes the arcs of all its members, so no
path is lost even if two hashes collide.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.graph import ARCS, NODES, Graph, blank_graph, close_node
from mlp.bounds.lagrangian.hashing import blank_table, find_slot, scramble
from mlp.bounds.lagrangian.labelling import FIXED, Bytes
from mlp.core.tasks import Steps

_MAX_RUN = 2**15 - 1  # A longer run is merged in parts.
_HASH_WORK = 2e-9  # For each unit of effort.
_MERGE_WORK = 5e-9


class _Classes(NamedTuple):
    """The nodes of the old graph, by their prefixes."""

    signature: Ints  # A hash of each node's prefixes.
    table: Ints32  # Finds the last node of the current run with a signature.
    next_member: Ints32  # An earlier node of the same class; −1 if none.
    merged: Ints32  # The new node; −1 if none.
    last_user: Ints32  # For each new node, the last new node with an arc to it.


def merge(graph: Graph, bucket: Bytes) -> Steps[Graph]:
    """Return a smaller graph with the same paths of free arcs."""
    size = len(graph.vertex)
    indices = (np.full(size, -1, np.int32) for _ in range(3))
    classes = _Classes(np.zeros(size, np.int64), blank_table(_MAX_RUN), *indices)
    for begin, end, effort in graph.slices(backwards=True):
        _hash_prefixes(graph, bucket, classes.signature, begin, end)
        yield _HASH_WORK * effort
    merged = blank_graph(size, len(graph.successor))
    node = 0
    for _, end, effort in graph.slices():
        node = _merge_runs(graph, bucket, classes, merged, node, end)
        yield _MERGE_WORK * effort
    return merged.trimmed()


@borrowing_kernel
def _hash_prefixes(graph: Graph, bucket: Bytes, signature: Ints, begin: int, end: int) -> None:
    for node in range(end - 1, begin - 1, -1):
        mark = scramble(signature[node] ^ scramble(graph.vertex[node] + 1))
        for arc in range(graph.first[node], graph.first[node + 1]):
            if bucket[arc] != FIXED:
                successor = graph.successor[arc]
                signature[successor] = np.add(signature[successor], mark)  # Wraps around.


@borrowing_kernel
def same_run(graph: Graph, node: int, other: int) -> bool:
    """Tell whether two nodes have one vertex and one level."""
    same_vertex = graph.vertex[node] == graph.vertex[other]
    return bool(same_vertex and graph.level[node] == graph.level[other])


@borrowing_kernel
def _merge_runs(
    graph: Graph, bucket: Bytes, classes: _Classes, merged: Graph, node: int, end: int
) -> int:
    """Merge the runs that begin from `node` up to `end`; return the node after them."""
    signature, table = classes.signature, classes.table
    while node < end:
        oldest, limit = node, min(node + _MAX_RUN, len(graph.vertex))
        while node < limit and same_run(graph, node, oldest):
            slot = find_slot(table, signature, signature[node], oldest)
            if table[slot] >= oldest:
                classes.next_member[node] = table[slot]
            table[slot] = node
            node += 1
        for member in range(oldest, node):
            if table[find_slot(table, signature, signature[member], oldest)] == member:
                _merge_class(graph, bucket, classes, merged, member)
    return node


@borrowing_kernel
def _merge_class(graph: Graph, bucket: Bytes, classes: _Classes, merged: Graph, last: int) -> None:
    new_node, arcs, member = merged.filled[NODES], merged.filled[ARCS], last
    while member >= 0:
        for arc in range(graph.first[member], graph.first[member + 1]):
            successor = classes.merged[graph.successor[arc]]
            if bucket[arc] != FIXED and successor >= 0 and classes.last_user[successor] != new_node:
                classes.last_user[successor] = new_node
                merged.successor[arcs] = successor
                arcs += 1
        member = classes.next_member[member]
    if arcs > merged.filled[ARCS] or graph.first[last] == graph.first[last + 1]:
        merged.filled[ARCS], member = arcs, last
        close_node(merged, graph.vertex[last], graph.level[last])
        while member >= 0:
            classes.merged[member], member = new_node, classes.next_member[member]
