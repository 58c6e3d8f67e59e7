"""List, for each state of a merged table, the pairs of states that give it.

Two states merge if they agree on which shared nodes are used. Their blocks unite and their
parities add mod 2. The pair is refused if a block loses its last node, unless that finishes the
solution; if the forgotten odd nodes outnumber the ends that the walk may have; and, for a Steiner
tree, if it closes a cycle. None of this depends on lengths or penalties.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Bools, Ints
from _minlatency.jit import borrowing_kernel, inlined
from treedp.merge_tree import MASK_BITS
from treedp.states import MAX_SCOPE, StateSet, partition_rows, partitions

PackedPairs = npt.NDArray[np.uint32]

_LABELS = 2 * MAX_SCOPE + 1  # Unused, the left side's blocks, then the right side's.
_SIDES = 2
_CACHED_OVERLAPS = 2048  # Many shapes of merge have one overlap.


@dataclass(frozen=True)
class PairList:
    """Merged state k comes from ``pairs[first[k] : first[k + 1]]``."""

    first: Ints
    pairs: PackedPairs  # Positions among the two sides' states: ``right << shift | left``.
    shift: int


class _Side(NamedTuple):
    """One table's states, grouped by partition and spread over the union of the two scopes."""

    blocks: Ints  # [group, node]: the block's label; 0 if the node is unused or out of scope.
    shared_use: Ints  # The used ones among the shared nodes, a bit each; the groups rise in this.
    begin: Ints  # Each group is the states begin … end − 1.
    end: Ints
    kept_odd: Ints  # For each state, its odd nodes that stay in scope, a bit each.
    lost_odd: Ints  # Bit 0 (left) or 1 (right): it holds the end. Above: its odd nodes that leave.


class _Merge(NamedTuple):
    """The rules of one merge, and its scratch space."""

    kept: Bools  # Which nodes of the union stay in scope.
    left_rooted: bool
    right_rooted: bool
    parity_bits: int  # A Steiner tree needs none.
    partition_rows: Ints
    ends_allowed: int
    cycles_allowed: bool
    shift: int
    leader: Ints  # For each label, the label of its united block.
    name: Ints  # For each leader, its block's number in the merged state.


def list_pairs(
    left: StateSet, right: StateSet, overlap: int, kind: str
) -> tuple[StateSet, PairList]:
    """Merge two sets of states; return the states reached and the pairs behind them.

    `overlap` tells how the scopes overlap, as `merge_tree.schedule` gives it.
    """
    kept = _scopes(overlap)[2]
    nodes = int(np.count_nonzero(kept))
    merge = _Merge(
        kept=kept,
        left_rooted=left.rooted,
        right_rooted=right.rooted,
        parity_bits=0 if kind == "steiner_tree" else nodes,
        partition_rows=partition_rows(nodes),
        ends_allowed=int(kind == "stroll"),
        cycles_allowed=kind != "steiner_tree",
        shift=(len(left.states) - 1).bit_length(),
        leader=np.empty(_LABELS, np.int64),
        name=np.empty(_LABELS, np.int64),
    )
    sides = _spread(left, overlap, 0, kind), _spread(right, overlap, 1, kind)
    cursor = np.zeros(len(partitions(nodes)) << merge.parity_bits, np.int64)
    _write_pairs(*sides, merge, cursor, np.empty(0, np.uint32))

    (states,) = cursor.nonzero()
    first = np.zeros(len(states) + 1, np.int64)
    cursor[states].cumsum(out=first[1:])
    cursor[states] = first[:-1]
    pairs = np.empty(first[-1], np.uint32)
    _write_pairs(*sides, merge, cursor, pairs)
    merged = StateSet(nodes, states << (nodes - merge.parity_bits), left.rooted or right.rooted)
    return merged, PairList(first, pairs, merge.shift)


def _spread(table: StateSet, overlap: int, side: int, kind: str) -> _Side:
    scope = _scopes(overlap)[side]
    shared_bits, kept_odd, lost_odd = _translations(overlap, side)
    begin, end, own_blocks = table.groups
    used = own_blocks > 0
    blocks = np.zeros((len(begin), len(scope)), np.int64)
    blocks[:, scope] = own_blocks + MAX_SCOPE * used if side else own_blocks
    shared_use = used @ shared_bits
    order = shared_use.argsort(kind="stable")

    odd = table.states & (len(kept_odd) - 1)
    if table.rooted and kind == "stroll":  # The root's extra half-edge turns the count around.
        lost_odd = lost_odd ^ (1 << side)
    return _Side(
        blocks[order], shared_use[order], begin[order], end[order], kept_odd[odd], lost_odd[odd]
    )


@functools.lru_cache(_CACHED_OVERLAPS)
def _scopes(overlap: int) -> Bools:
    """Mark the left, the right and the merged scope, in rows over the nodes of their union."""
    masks = _digits(np.array([overlap]), 3 * MASK_BITS).reshape(3, MASK_BITS) == 1
    return np.ascontiguousarray(masks[:, masks.any(axis=0)])


@functools.lru_cache(_CACHED_OVERLAPS)
def _translations(overlap: int, side: int) -> tuple[Ints, Ints, Ints]:
    """Return each node's bit in `shared_use`, and each parity mask's `kept_odd` and `lost_odd`."""
    left, right, kept = _scopes(overlap)
    scope = right if side else left
    nodes = int(np.count_nonzero(scope))
    odd_nodes = _digits(np.arange(1 << nodes), nodes)  # [parity mask, node]
    holds_end = odd_nodes.sum(axis=1) % 2  # Odd nodes come in pairs: one more was forgotten.
    leaving = odd_nodes @ _bits(~kept)[scope]
    lost_odd = leaving << _SIDES | holds_end << side
    return _bits(left & right)[scope], odd_nodes @ _bits(kept)[scope], lost_odd


def _digits(numbers: Ints, count: int) -> Ints:
    """Return a row for each number: its `count` lowest binary digits, the lowest first."""
    return (numbers[:, None] >> np.arange(count)) & 1


def _bits(marked: Bools) -> Ints:
    """Give the marked nodes the values 1, 2, 4, …, and the others 0."""
    bits: Ints = (marked << marked.cumsum()) >> 1
    return bits


@inlined
def _has_more_bits(mask: int, allowed: int) -> bool:
    """Tell whether more than `allowed` bits, 0 or 1, are set. x & (x − 1) drops the lowest."""
    return mask & (mask - allowed) != 0


@borrowing_kernel
def _write_pairs(
    left: _Side, right: _Side, merge: _Merge, cursor: Ints, pairs: PackedPairs
) -> None:
    """Advance each merged state's cursor past its pairs, writing them unless `pairs` is empty."""
    matches = 0  # The first group on the right that can agree with the one on the left.
    for left_group in range(len(left.begin)):
        for right_group in range(matches, len(right.begin)):
            if right.shared_use[right_group] > left.shared_use[left_group]:
                break
            if right.shared_use[right_group] < left.shared_use[left_group]:
                matches += 1
                continue
            row = _unite(left.blocks[left_group], right.blocks[right_group], merge)
            if row < 0:
                continue
            for i in range(left.begin[left_group], left.end[left_group]):
                for j in range(right.begin[right_group], right.end[right_group]):
                    ends = left.lost_odd[i] ^ right.lost_odd[j]  # Parities add mod 2.
                    if _has_more_bits(ends, merge.ends_allowed):
                        continue
                    odd = left.kept_odd[i] ^ right.kept_odd[j]
                    state = row << merge.parity_bits | odd
                    if len(pairs):
                        pairs[cursor[state]] = j << merge.shift | i
                    cursor[state] += 1


@borrowing_kernel
def _unite(left: Ints, right: Ints, merge: _Merge) -> int:
    """Return the row of the merged partition, or -1 if the two may not merge."""
    leader, name = merge.leader, merge.name
    for label in range(_LABELS):
        leader[label], name[label] = label, 0
    left_used = right_used = 0
    for node in range(len(left)):
        left_used |= left[node]
        right_used |= right[node]
        if left[node] and right[node]:
            survivor, absorbed = leader[left[node]], leader[right[node]]
            if survivor == absorbed and not merge.cycles_allowed:
                return -1
            for label in range(_LABELS):
                leader[label] = survivor if leader[label] == absorbed else leader[label]
    left_finished = merge.left_rooted and not left_used
    right_finished = merge.right_rooted and not right_used
    if (left_finished and right_used) or (right_finished and left_used):
        return -1

    code, base, named = 0, 2, 0
    for node in range(len(left)):
        if merge.kept[node]:
            block = leader[left[node] if left[node] else right[node]]
            if block and not name[block]:
                named += 1
                name[block] = named
            code = code * base + name[block]
            base += 1

    may_finish = named == 0 and (merge.left_rooted or merge.right_rooted)
    for node in range(len(left)):
        block = leader[left[node]]  # A forgotten node is on both sides.
        if block and not name[block]:
            if not may_finish:
                return -1
            name[block], may_finish = 1, False
    row: int = merge.partition_rows[code]
    return row
