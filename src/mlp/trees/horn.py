"""Horn's rule: the best order in which to open the edges of a weighted tree.

Opening an edge takes its length, and the edge above it must be open already. The order that
minimises Σ weight × time opened is the best *expanding search*. Working upwards, each node's
*group* absorbs the groups below it that take less time per weight than it does itself, since
they would follow it at once. The groups that are left go in order of time per weight.

Horn, "Single-machine job sequencing with treelike precedence ordering and linear delay
penalties". With skew heaps it takes O(n log n).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel


class Groups(NamedTuple):
    """For each node, the group that begins with it."""

    time: Floats
    weight: Floats
    pace: Floats  # Time per weight.
    below: Ints  # The top of the heap of unabsorbed groups below the node; -1 if there are none.
    left: Ints  # The group's children in the heap that holds it.
    right: Ints
    owner: Ints  # The group that absorbed it, or -1.
    delay: Floats  # How long after its owner it begins.


@dataclass(frozen=True)
class ExpandingSearch:
    """The best expanding search of a tree."""

    opened: Floats  # The time at which the edge above each node is open.
    # The time used and the weight reached after each group. No subtree at the root reaches
    # more weight with less length than the convex curve through these points.
    time: Floats
    weight: Floats
    group: Ints  # For each node, the rank of the group that it ends up in; 0 at the root.


def new_groups(size: int) -> Groups:
    """Allocate the groups of a tree of up to `size` nodes."""
    below, left, right, owner = np.full((4, size), -1)
    time, weight, pace, delay = np.zeros((4, size))
    return Groups(time, weight, pace, below, left, right, owner, delay)


def expanding_search(parent: Ints, length: Floats, weight: Floats) -> ExpandingSearch:
    """Apply Horn's rule to a tree with parent[v] < v."""
    groups = new_groups(len(parent))
    groups.time[:], groups.weight[:] = length, weight
    _form_groups(groups, parent)
    firsts = np.flatnonzero(groups.owner < 0)
    firsts[1:] = firsts[1:][np.argsort(groups.pace[firsts[1:]])]
    time = np.cumsum(groups.time[firsts])
    groups.delay[firsts[1:]] = time[:-1]
    rank = np.zeros(len(parent), np.int64)
    rank[firsts] = np.arange(len(firsts))
    _follow_owners(groups, rank)
    return ExpandingSearch(groups.delay + length, time, np.cumsum(groups.weight[firsts]), rank)


@borrowing_kernel
def _form_groups(groups: Groups, parent: Ints) -> None:
    for node in range(len(parent) - 1, 0, -1):
        grow_group(groups, node)
        if parent[node] > 0:  # At the root, a sort is quicker than the heap.
            pass_up(groups, node, parent[node])


@borrowing_kernel
def _follow_owners(groups: Groups, rank: Ints) -> None:
    for node in range(len(groups.owner)):
        if groups.owner[node] >= 0:
            groups.delay[node] += groups.delay[groups.owner[node]]
            rank[node] = rank[groups.owner[node]]


@borrowing_kernel
def grow_group(groups: Groups, node: int) -> float:
    """Complete the group of `node`. Return Σ weight × delay over the groups that it absorbs."""
    time, weight, top = groups.time[node], groups.weight[node], groups.below[node]
    pace = time / weight if weight > 0 else np.inf
    waiting_cost = 0.0
    while top >= 0 and groups.pace[top] <= pace:
        groups.owner[top], groups.delay[top] = node, time
        waiting_cost += time * groups.weight[top]
        time += groups.time[top]
        weight += groups.weight[top]
        pace = time / weight if weight > 0 else np.inf
        top = meld(groups, groups.left[top], groups.right[top])
    groups.time[node], groups.weight[node], groups.pace[node] = time, weight, pace
    groups.below[node] = top
    return waiting_cost


@borrowing_kernel
def pass_up(groups: Groups, node: int, above: int) -> None:
    """Add the complete group of `node`, and those left below it, to the heap below `above`."""
    groups.left[node], groups.right[node] = groups.below[node], -1
    groups.below[above] = meld(groups, groups.below[above], node)


@borrowing_kernel
def meld(groups: Groups, one: int, other: int) -> int:
    """Join two skew heaps, least pace on top, and return the top."""
    if one < 0 or other < 0:
        return max(one, other)
    pace, left, right = groups.pace, groups.left, groups.right
    if pace[other] < pace[one]:
        one, other = other, one
    top = one
    while right[one] >= 0:
        lower, right[one] = right[one], left[one]
        if pace[other] < pace[lower]:
            lower, other = other, lower
        left[one] = lower
        one = lower
    left[one], right[one] = other, left[one]
    return top
