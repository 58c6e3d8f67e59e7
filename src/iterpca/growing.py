"""Grow IterPCA's dual along one path of supernodes, as in Edmonds' algorithm.

The paper deletes a node whose penalty is used up and shortcuts every pair of arcs round it. Here
it is only marked dead, and a supernode takes over its row when an arc from it becomes tight.
"""

import math

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats
from _minlatency.jit import borrowing_kernel
from iterpca.state import DEAD, JOINED, NONE, ON_PATH, UNTOUCHED, State, Supernodes

OUT_OF_ROOM = -1.0
Bits = npt.NDArray[np.uint64]
INFINITY_BITS = np.float64(math.inf).view(np.uint64)
_BLOCK = 128  # Only the block that holds the least entry is searched one entry at a time.


@borrowing_kernel
def grow(state: State, penalty: Floats, root: int) -> float:
    """Return the dual for the first ``len(penalty)`` nodes, or OUT_OF_ROOM for absorptions."""
    nodes, counts, size = state.supernodes, state.counts, len(penalty)
    _reset(state, penalty, root)
    dual = 0.0
    for seed in range(size):
        if nodes.status[seed] == UNTOUCHED:
            _extend_path(state, seed)
        while counts.path[0]:
            end = nodes.path[counts.path[0] - 1]
            dual += _raise_dual(state, end, size)
            if nodes.status[end] == DEAD:
                counts.path[0] -= 1
                continue
            feeder = _outermost(nodes, nodes.tail[end])
            if nodes.status[feeder] == UNTOUCHED:
                _extend_path(state, feeder)
            elif nodes.status[feeder] == ON_PATH:
                _contract_cycle(state, feeder, size)
            elif nodes.status[feeder] == JOINED:
                _join_root(state)
            elif counts.absorptions[0] == len(state.absorptions.dead):
                return OUT_OF_ROOM
            else:
                _absorb(state, end, feeder, size)
    return dual


@borrowing_kernel
def _reset(state: State, penalty: Floats, root: int) -> None:
    nodes, counts, size = state.supernodes, state.counts, len(penalty)
    for node in range(2 * size):
        nodes.status[node], nodes.leader[node], nodes.offset[node] = UNTOUCHED, node, 0.0
        nodes.slot[node] = nodes.cycle[node] = NONE
    for node in range(size):
        nodes.penalty[node] = penalty[node]
        state.rows.free[node] = size - 1 - node
    nodes.status[root] = JOINED
    counts.supernodes[0] = counts.free[0] = size
    counts.path[0] = counts.joined[0] = counts.absorptions[0] = 0


@borrowing_kernel
def _raise_dual(state: State, end: int, size: int) -> float:
    """Subtract θ from the row and the penalty, so that an entry is tight or the supernode dies."""
    nodes, rows = state.supernodes, state.rows
    slot = nodes.slot[end]
    row = rows.entering[end] if slot == NONE else rows.cost[slot]
    tail = _least_entry(row[:size].view(np.uint64), end if slot == NONE else size)
    least = math.inf if tail == NONE else row[tail]
    theta = float(least - nodes.offset[end])
    if nodes.penalty[end] <= theta:
        nodes.status[end] = DEAD
        nodes.offset[end] = min(least, nodes.offset[end] + nodes.penalty[end])
        return float(nodes.penalty[end])
    nodes.offset[end] = least
    nodes.penalty[end] -= theta
    nodes.tail[end] = tail
    nodes.via[end] = end if slot == NONE else rows.via[slot, tail]
    return theta


@borrowing_kernel
def _least_entry(bits: Bits, skipped: int) -> int:
    """Return the tail of the least finite entry that is neither masked nor `skipped`, or NONE.

    Non-negative floats are in the order of their bits, and a mask's sign puts it last. Unlike a
    minimum of floats, one of integers compiles to vector instructions.
    """
    least, least_block = INFINITY_BITS, NONE
    for first in range(0, len(bits), _BLOCK):
        block, before = bits[first : first + _BLOCK], least
        for index in range(len(block)):
            least = min(least, INFINITY_BITS if first + index == skipped else block[index])
        if least < before:
            least_block = first
    if least_block == NONE:
        return NONE
    tail = least_block
    while bits[tail] != least or tail == skipped:
        tail += 1
    return tail


@borrowing_kernel
def _outermost(nodes: Supernodes, node: int) -> int:
    leader = nodes.leader
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


@borrowing_kernel
def _extend_path(state: State, supernode: int) -> None:
    state.supernodes.status[supernode] = ON_PATH
    state.supernodes.path[state.counts.path[0]] = supernode
    state.counts.path[0] += 1


@borrowing_kernel
def _join_root(state: State) -> None:
    nodes, counts = state.supernodes, state.counts
    while counts.path[0]:
        counts.path[0] -= 1
        supernode = nodes.path[counts.path[0]]
        nodes.status[supernode] = JOINED
        nodes.joined[counts.joined[0]] = supernode
        counts.joined[0] += 1
        _release_row(state, supernode)


@borrowing_kernel
def _contract_cycle(state: State, first: int, size: int) -> None:
    """Replace the path from `first` on by one supernode: least of the rows, sum of penalties."""
    nodes, counts = state.supernodes, state.counts
    cycle = counts.supernodes[0]
    counts.supernodes[0] += 1
    last = nodes.path[counts.path[0] - 1]
    _store_row(state, last, size)
    nodes.slot[cycle], nodes.offset[cycle] = nodes.slot[last], nodes.offset[last]
    nodes.penalty[cycle] = 0.0
    member = NONE
    while member != first:
        counts.path[0] -= 1
        member = nodes.path[counts.path[0]]
        nodes.cycle[member] = nodes.leader[member] = cycle
        nodes.feeds[member] = last if member == first else nodes.path[counts.path[0] - 1]
        nodes.penalty[cycle] += nodes.penalty[member]
        if member != last:
            _merge_row(state, cycle, member, member, size)
            _release_row(state, member)
    _extend_path(state, cycle)


@borrowing_kernel
def _absorb(state: State, end: int, dead: int, size: int) -> None:
    """Shortcut past `dead`: whatever enters it now enters `end`. Others can still absorb it."""
    nodes, absorptions = state.supernodes, state.absorptions
    absorption = state.counts.absorptions[0]
    state.counts.absorptions[0] += 1
    absorptions.dead[absorption] = dead
    absorptions.tail[absorption], absorptions.via[absorption] = nodes.tail[end], nodes.via[end]
    _store_row(state, end, size)
    _merge_row(state, end, dead, ~absorption, size)


@borrowing_kernel
def _store_row(state: State, supernode: int, size: int) -> None:
    """Copy a node's own costs into the pool, unless the supernode has a row there already."""
    nodes, rows = state.supernodes, state.rows
    if nodes.slot[supernode] != NONE:
        return
    state.counts.free[0] -= 1
    slot = nodes.slot[supernode] = rows.free[state.counts.free[0]]
    own, cost, via = rows.entering[supernode], rows.cost[slot], rows.via[slot]
    for tail in range(size):
        cost[tail], via[tail] = own[tail], supernode
    cost[supernode] = -math.inf


@borrowing_kernel
def _release_row(state: State, supernode: int) -> None:
    if state.supernodes.slot[supernode] != NONE:
        state.rows.free[state.counts.free[0]] = state.supernodes.slot[supernode]
        state.counts.free[0] += 1


@borrowing_kernel
def _merge_row(state: State, kept: int, other: int, how: int, size: int) -> None:
    """Take the lesser entries of `other`, by `how`; a cycle's stored member passes on its vias."""
    nodes, rows = state.supernodes, state.rows
    slot, other_slot = nodes.slot[kept], nodes.slot[other]
    cost, via = rows.cost[slot], rows.via[slot]
    other_cost = rows.entering[other] if other_slot == NONE else rows.cost[other_slot]
    offset, other_offset = nodes.offset[kept], nodes.offset[other]
    # Each loop is simple enough to compile to vector instructions.
    if how >= 0 and other_slot != NONE:
        other_via = rows.via[other_slot]
        for tail in range(size):
            mine, theirs = via[tail], other_via[tail]
            via[tail] = theirs if other_cost[tail] - other_offset < cost[tail] - offset else mine
    else:
        for tail in range(size):
            mine, theirs = via[tail], np.int32(how)
            via[tail] = theirs if other_cost[tail] - other_offset < cost[tail] - offset else mine
    for tail in range(size):
        cost[tail] = min(cost[tail] - offset, other_cost[tail] - other_offset)
    if other_slot == NONE:
        cost[other] = -math.inf
    nodes.offset[kept] = 0.0
