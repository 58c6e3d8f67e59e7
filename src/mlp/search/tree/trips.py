"""A route on a tree, unfolded into nested trips.

A **trip** goes down an edge, makes some trips from there, and comes back up. The trips form a tree
of their own, of which the route is a depth-first walk; an edge has a trip for each time that it is
opened. A stop is served by the first trip to its node.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.core.tasks import Steps
from mlp.trees.skeleton import Skeleton

_WORK_PER_STAGE = 50e-6
_WORK_PER_TRIP = 50e-9


class Trips(NamedTuple):
    """Trips are numbered by node and then by time, so parent[t] < t. Trip 0 is the whole route."""

    node: Ints
    parent: Ints
    length: Floats  # Of the edge.
    depth: Floats  # Of the node.
    weight: Floats  # Served at the node.
    began: Floats  # The times at which the trip leaves its parent's node and is back there.
    ended: Floats
    waiting_before: Floats  # The weight waiting at those times, the way home included.
    waiting_after: Floats
    first_child: Ints  # The trips within t are child[first_child[t] : first_child[t + 1]].
    child: Ints
    by_time: Ints


def sweep_work(count: int) -> float:
    """Return the work of one stage of the search, a few sweeps over `count` trips."""
    return _WORK_PER_STAGE + count * _WORK_PER_TRIP


def unfold(skeleton: Skeleton, order: Ints, return_weight: float, most: int) -> Steps[Trips | None]:
    """Return the trips of a route through the nodes in `order`; None if more than `most`."""
    size = len(skeleton.parent)
    opened = np.zeros(most, np.int64)
    count = _list_openings(skeleton.parent, order, np.zeros(size, np.int64), opened)
    if count < 0:
        yield sweep_work(size)
        return None
    opened = opened[:count].copy()
    repeats = np.bincount(opened, minlength=size)
    node, first = np.repeat(np.arange(size), repeats), np.cumsum(repeats) - repeats
    weight = np.zeros(count)
    weight[first] = skeleton.weight
    trips = Trips(
        node=node,
        parent=np.full(count, -1),
        length=skeleton.length[node],
        depth=skeleton.depth[node],
        weight=weight,
        began=np.zeros(count),
        ended=np.zeros(count),
        waiting_before=np.zeros(count),
        waiting_after=np.zeros(count),
        first_child=np.zeros(count + 1, np.int64),
        child=np.empty(count, np.int64),
        by_time=opened,
    )
    yield sweep_work(count)
    _walk(trips, skeleton.parent, first, float(weight.sum()) + return_weight)
    yield sweep_work(count)
    np.cumsum(np.bincount(trips.parent[1:], minlength=count + 1), out=trips.first_child)
    _list_children(trips)
    yield sweep_work(count)
    return trips


def served_order(trips: Trips) -> Ints:
    """Return the nodes in the order in which they are first passed."""
    is_first = np.diff(trips.node, prepend=-1) > 0
    return trips.node[trips.by_time[is_first[trips.by_time]]]


def walk_latency(trips: Trips, return_weight: float) -> float:
    """Return the latency of the walk on the skeleton."""
    arrival = trips.began + trips.length
    return float((trips.weight * arrival).sum() + return_weight * trips.ended[0])


@borrowing_kernel
def _list_openings(parent: Ints, order: Ints, passed: Ints, opened: Ints) -> int:
    """List the root and then each node that the walk goes down to; return how many, or -1."""
    here, count = 0, 1
    for rank in range(len(order)):
        target = order[rank]
        if passed[target] or target == 0:
            continue
        steps, above = 0, target
        while here != above:  # The later node in preorder cannot be the common ancestor.
            if here > above:
                here = parent[here]
            else:
                steps, above = steps + 1, parent[above]
        if count + steps > len(opened):
            return -1
        here = above = target
        for step in range(steps):
            opened[count + steps - 1 - step], passed[above] = above, 1
            above = parent[above]
        count += steps
    return count


@borrowing_kernel
def _walk(trips: Trips, parent: Ints, unused: Ints, waiting: float) -> None:
    """Nest and time the trips. `trips.by_time` comes as nodes and leaves as trips."""
    opened = trips.by_time
    trips.waiting_before[0] = waiting
    waiting -= trips.weight[0]
    here, time = 0, 0.0
    for rank in range(1, len(opened) + 1):
        fork = parent[opened[rank]] if rank < len(opened) else -1
        while here >= 0 and trips.node[here] != fork:
            time += trips.length[here]
            trips.ended[here], trips.waiting_after[here] = time, waiting
            here = trips.parent[here]
        if here >= 0:
            trip = unused[opened[rank]]
            unused[opened[rank]] += 1
            opened[rank], trips.parent[trip] = trip, here
            trips.began[trip], trips.waiting_before[trip] = time, waiting
            here, time, waiting = trip, time + trips.length[trip], waiting - trips.weight[trip]


@borrowing_kernel
def _list_children(trips: Trips) -> None:
    """Fill each run of `child` from its end, at which `first_child` stands on entry."""
    for rank in range(len(trips.by_time) - 1, 0, -1):
        trip = trips.by_time[rank]
        trips.first_child[trips.parent[trip]] -= 1
        trips.child[trips.first_child[trips.parent[trip]]] = trip
