"""Separation of cut constraints: sets that too little capacity enters from node 0."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats, as_ints
from _minlatency.jit import borrowing_kernel

VIOLATION = 1e-6  # Above the solver's tolerance, so that no cut is found twice.
NEGLIGIBLE = 1e-9
_UNSEEN = -1


class _Support(NamedTuple):
    """The pairs of nodes that have capacity in either direction, and room for one flow."""

    first: Ints  # The pairs into node v are first[v] … first[v + 1] − 1.
    tail: Ints
    head: Ints
    reverse: Ints  # The same pair the other way round.
    capacity: Floats
    residual: Floats
    onward: Ints  # For each node, the pair by which it reaches the sink, or _UNSEEN.
    queue: Ints


def violated_cuts(capacity: Floats, demand: Floats) -> Bools:
    """Return, as distinct rows, a least cut round each node whose demand cannot flow to it."""
    size = len(capacity)
    used = capacity > NEGLIGIBLE
    head, tail = map(as_ints, np.nonzero(used | used.T))
    support = _Support(
        first=np.searchsorted(head, np.arange(size + 1)),
        tail=tail,
        head=head,
        reverse=np.lexsort((head, tail)),
        capacity=as_floats(capacity[tail, head]),
        residual=np.empty(len(tail)),
        onward=np.empty(size, np.int64),
        queue=np.empty(size, np.int64),
    )
    sets = np.zeros((size, size), bool)
    _mark_violated(support, as_floats(demand), sets)
    distinct = {row.tobytes(): row for row in sets[sets.any(axis=1)]}
    return np.array(list(distinct.values()), bool).reshape(-1, size)


@borrowing_kernel
def _mark_violated(support: _Support, demand: Floats, sets: Bools) -> None:
    for sink in range(1, len(demand)):
        for pair in range(len(support.tail)):
            support.residual[pair] = support.capacity[pair]
        missing = demand[sink]
        while missing > VIOLATION and _search_back(support, sink):
            missing -= _augment(support, sink)
        if missing > VIOLATION:
            for node in range(len(demand)):
                sets[sink, node] = support.onward[node] != _UNSEEN


@borrowing_kernel
def _search_back(support: _Support, sink: int) -> bool:
    """Search breadth first from the sink against the residual arcs, until node 0 is met."""
    onward, queue = support.onward, support.queue
    onward[:] = _UNSEEN
    onward[sink], queue[0] = 0, sink
    taken, queued = 0, 1
    while taken < queued and onward[0] == _UNSEEN:
        node = queue[taken]
        taken += 1
        for pair in range(support.first[node], support.first[node + 1]):
            tail = support.tail[pair]
            if onward[tail] == _UNSEEN and support.residual[pair] > NEGLIGIBLE:
                onward[tail], queue[queued] = pair, tail
                queued += 1
    return bool(onward[0] != _UNSEEN)


@borrowing_kernel
def _augment(support: _Support, sink: int) -> float:
    amount, node = np.inf, 0
    while node != sink:
        amount = min(amount, support.residual[support.onward[node]])
        node = support.head[support.onward[node]]
    node = 0
    while node != sink:
        pair = support.onward[node]
        support.residual[pair] -= amount
        support.residual[support.reverse[pair]] += amount
        node = support.head[pair]
    return amount
