"""Move whole trips to another moment at which the route passes their node or one above it."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.core.tasks import Steps
from mlp.search.tree.smith import depth_first
from mlp.search.tree.trips import Trips, sweep_work

_NEAR_ANCESTORS = 2  # New trips are tried from this many nodes above a trip's own fork.


class Moves(NamedTuple):
    """For each trip, the best other trip to make it from, and what that alone would gain."""

    gain: Floats
    host: Ints
    revisited: Ints  # The nearest trip around it whose node has another trip on the side sought.
    anchor: Ints  # The nearest marked trip around it.


@borrowing_kernel
def find_moves(trips: Trips, marked: Bools, side: int, moves: Moves, first: int, end: int) -> None:
    """Find the moves of trips `first` … `end` − 1 to later (`side` 1) or earlier (−1) moments.

    A trip may merge with the next on its edge, join the next pass above it, or start afresh from
    one of the nodes above it: the nearest few, a marked one or the root.
    """
    root = trips.node[0]  # Trip 0. As a literal, it would have `_try_host` compiled a second time.
    for trip in range(max(first, 1), end):
        around = trips.parent[trip]
        revisited = around if _has_twin(trips, around, side) else moves.revisited[around]
        anchor = around if marked[around] else moves.anchor[around]
        moves.revisited[trip], moves.anchor[trip] = revisited, anchor
        if _has_twin(trips, trip, side):
            _try_host(trips, moves, trip, trip + side, side)
        if revisited != root:
            _try_host(trips, moves, trip, revisited + side, side)
        for _ in range(_NEAR_ANCESTORS):
            if around != root:
                around = trips.parent[around]
                _try_host(trips, moves, trip, around, side)
        if anchor < around:
            _try_host(trips, moves, trip, anchor, side)
        if anchor != root and around != root:
            _try_host(trips, moves, trip, root, side)


@borrowing_kernel
def _has_twin(trips: Trips, trip: int, side: int) -> bool:
    return bool(0 <= trip + side < len(trips.node) and trips.node[trip + side] == trips.node[trip])


@borrowing_kernel
def _try_host(trips: Trips, moves: Moves, trip: int, host: int, side: int) -> None:
    """Price the move of `trip` to its turn among the trips within `host`, by Smith's rule."""
    weight = trips.waiting_before[trip] - trips.waiting_after[trip]
    duration = trips.ended[trip] - trips.began[trip]
    farther = trips.depth[trips.parent[trip]] - trips.depth[host]
    new_duration = duration + 2 * farther
    time, waiting = _moment(trips, host, new_duration, weight)
    if (time > trips.began[trip]) != (side > 0):
        return
    if side > 0:
        time -= duration
    else:
        waiting -= weight
    gain = duration * trips.waiting_after[trip] - new_duration * waiting
    gain += weight * (trips.began[trip] - time - farther)
    if gain > moves.gain[trip]:
        moves.gain[trip], moves.host[trip] = gain, host


@borrowing_kernel
def _moment(trips: Trips, host: int, duration: float, weight: float) -> tuple[float, float]:
    """Return the time and the weight waiting when the quicker trips within `host` are done."""
    low, high = trips.first_child[host], trips.first_child[host + 1]
    while low < high:
        middle = (low + high) // 2
        rival = trips.child[middle]
        rival_weight = trips.waiting_before[rival] - trips.waiting_after[rival]
        if (trips.ended[rival] - trips.began[rival]) * weight <= duration * rival_weight:
            low = middle + 1
        else:
            high = middle
    if low == trips.first_child[host + 1]:
        return trips.ended[host] - trips.length[host], trips.waiting_after[host]
    return trips.began[trips.child[low]], trips.waiting_before[trips.child[low]]


@borrowing_kernel
def drop_nested(parent: Ints, gain: Floats, within: Floats) -> None:
    """Keep either a trip's own move or the moves within it, whichever gain more."""
    for trip in range(len(parent) - 1, 0, -1):
        if gain[trip] <= within[trip]:
            gain[trip] = 0.0
        within[parent[trip]] += max(gain[trip], within[trip])
    within[0] = 0.0  # From here on: whether the trip, or one around it, moves.
    for trip in range(1, len(parent)):
        if within[parent[trip]]:
            gain[trip] = 0.0
        within[trip] = within[parent[trip]] + gain[trip]


def rearranged(trips: Trips, moved: Ints, host: Ints) -> Steps[Ints]:
    """Make the moves, order all trips by Smith's rule, and return the nodes as they are served."""
    parent, length = trips.parent.copy(), trips.length.copy()
    merges = trips.node[moved] == trips.node[host]
    parent[moved[~merges]] = host[~merges]
    length[moved] = trips.depth[moved] - trips.depth[host]
    heir = np.arange(len(parent))  # A merged trip hands everything to its twin.
    heir[moved[merges]] = host[merges]
    while (heir[heir[moved]] != heir[moved]).any():
        heir[moved] = heir[heir[moved]]
    parent[1:] = heir[parent[1:]]
    serving = np.zeros(len(parent), bool)
    serving[heir[np.flatnonzero(np.diff(trips.node, prepend=-1))]] = True
    weight = as_floats(np.bincount(heir, trips.weight, len(parent)))
    yield sweep_work(len(parent))
    order = depth_first(parent, length, weight)
    yield 2 * sweep_work(len(parent))
    return trips.node[order[serving[order]]]
