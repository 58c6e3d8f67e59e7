"""The states of a table, and estimates of how many pairs of them a merge combines.

A *state* says of each node in the table's scope whether it is used; if so, in which *block* it
lies (the nodes that the table's edges join) and whether its degree is odd. "Used" is a promise:
the node's edges may come later.

The root is always used, and a stroll gives it one extra half-edge, so that the only odd node is the
stroll's end. Whether the end is among the forgotten nodes then follows from the parities in scope,
and needs no bit. In a table that has the root below it, the state with no used node is *finished*:
the whole solution lies below. So the root need not stay in scope, and any table can be the top.

A state of k nodes is the integer ``partition << k | odd``, where `partition` is a row of
``partitions(k)`` and bit i of `odd` belongs to node i of the scope.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Floats, Ints

MAX_SCOPE = 8  # A stroll's table can then hold 916,112 states.
MAX_PLANNED_SCOPE = 11  # Annealing may start from scopes this wide.
PAIR_BITS = 32  # The positions of two states share one word.


@dataclass(frozen=True, eq=False)
class StateSet:
    """The states that a table can reach, in rising order."""

    nodes: int
    states: Ints
    rooted: bool = False  # Whether the root's leaf is below the table.

    @functools.cached_property
    def groups(self) -> tuple[Ints, Ints, Ints]:
        """Where each run of states with one partition begins and ends, and that partition."""
        rows, begin, count = np.unique(
            self.states >> self.nodes, return_index=True, return_counts=True
        )
        return begin, begin + count, partitions(self.nodes)[rows]


_UNUSED, _USED, _ODD = 0b00, 0b10, 0b01
NODE_STATES = StateSet(1, np.array([_UNUSED, _USED]))


def root_states(kind: str) -> StateSet:
    """Return the one state of the root's leaf."""
    return StateSet(1, np.array([_USED | _ODD if kind == "stroll" else _USED]), rooted=True)


def edge_states(kind: str) -> tuple[StateSet, Ints]:
    """Return the states of a single edge, and how often each crosses the edge."""
    neither, second, first, joined, apart = np.arange(len(partitions(2))) << 2
    crossings = dict.fromkeys([neither, second, first, apart], 0)
    crossings |= {joined: 1} if kind == "steiner_tree" else {joined: 2, joined | 0b11: 1}
    states, counts = np.array(sorted(crossings.items())).T
    return StateSet(2, states), counts


@functools.cache
def partitions(nodes: int) -> Ints:
    """List the ways to mark nodes unused (0) or put them in blocks 1, 2, … by first appearance."""
    if nodes == 0:
        return np.zeros((1, 0), np.int64)
    shorter = partitions(nodes - 1)
    new_block = shorter.max(axis=1, initial=0) + 1
    row, block = np.nonzero(np.arange(nodes + 1) <= new_block[:, None])
    return np.column_stack([shorter[row], block])


@functools.cache
def partition_rows(nodes: int) -> Ints:
    """Find a partition's row from its code, in which node i is a digit of base i + 2."""
    codes = np.zeros(len(partitions(nodes)), np.int64)
    for node, blocks in enumerate(partitions(nodes).T):
        codes = codes * (node + 2) + blocks
    rows = np.zeros(math.factorial(nodes + 1), np.int64)
    rows[codes] = np.arange(len(codes))
    return rows


@functools.cache
def state_counts(kind: str) -> Floats:
    """Count, at ``[free, used]``, the states of that many free nodes and nodes that are used."""
    sizes = range(MAX_PLANNED_SCOPE + 1)
    all_used = [_states_of_used_nodes(kind, nodes) for nodes in range(2 * len(sizes))]

    def count(free: int, used: int) -> int:
        return sum(math.comb(free, more) * all_used[used + more] for more in range(free + 1))

    return np.array([[count(free, used) for used in sizes] for free in sizes], float)


@functools.cache
def pair_estimates(kind: str) -> Floats:
    """Estimate a merge's pairs at ``[left only, right only, shared, forgotten]`` nodes.

    We count the pairs that agree on which shared nodes are used, and keep the share of them that
    may be expected to forget neither a second odd node nor a block.
    """
    counts = state_counts(kind)
    sizes = range(len(counts))
    choices = np.array([[math.comb(shared, used) for used in sizes] for shared in sizes])
    agreeing = np.einsum("lu,ru,su->lrs", counts, counts, choices)
    forgotten = np.arange(len(counts))
    surviving = {
        "stroll": (4 + forgotten) / 2.0 ** (forgotten + 3),
        "tour": 0.5**forgotten,
        "steiner_tree": 0.75**forgotten,
    }
    estimates: Floats = agreeing[..., None] * surviving[kind]
    return estimates


def _states_of_used_nodes(kind: str, nodes: int) -> int:
    """A block has an even number of odd nodes, unless it holds the end of a stroll."""
    total = 0
    for blocks in range(nodes + 1):
        parities = 1 if kind == "steiner_tree" else 2 ** (nodes - blocks)
        ends = 1 + blocks if kind == "stroll" else 1
        total += _stirling(nodes, blocks) * parities * ends
    return total


@functools.cache
def _stirling(nodes: int, blocks: int) -> int:
    if nodes == 0 or blocks == 0:
        return int(nodes == blocks)
    return blocks * _stirling(nodes - 1, blocks) + _stirling(nodes - 1, blocks - 1)
