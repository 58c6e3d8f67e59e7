"""The merge tree: which two tables make each further table.

Its leaves are the graph's nodes, which carry the penalties, and its edges, which carry the
lengths. A table's *scope* is the nodes that occur in leaves both below it and elsewhere; the others
are *forgotten*. This is a branch decomposition, so a pendant tree has scopes of one node and a
chain of two, however wide the rest of the graph is.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from treedp.graphs import Graph
from treedp.states import MAX_PLANNED_SCOPE

MASK_BITS = 16  # Room for the union of two scopes that a program can merge.
_NO_NODE = np.iinfo(np.int32).max
_POOL = 10  # How many of a node's tables compete for the next merge; a hub has far more.


class MergeTree(NamedTuple):
    """Tables are numbered nodes first, then edges, then merges."""

    children: Ints  # [table, 2]: -1 at a leaf.
    parent: Ints  # -1 at the top.
    scope: Ints32  # [table]: its nodes in rising order, then _NO_NODE.
    scope_size: Ints
    pairs: Floats  # The estimated pairs of states that each merge combines.
    estimates: Floats  # See `pair_estimates`.
    holders: Ints  # For each node, how many of the tables under consideration have it in scope.
    union: Ints  # Scratch space for the nodes of two scopes.


def build(graph: Graph, estimates: Floats) -> MergeTree | None:
    """Merge the tables of node 0, then of node 1, and so on, in a connected simple graph.

    The last table is the top. Returns None if some scope would pass `MAX_PLANNED_SCOPE`.
    """
    size, leaves = graph.size, graph.size + len(graph.sources)
    tables = 2 * leaves - 1
    tree = MergeTree(
        children=np.full((tables, 2), -1),
        parent=np.full(tables, -1),
        scope=np.full((tables, MAX_PLANNED_SCOPE + 1), _NO_NODE, np.int32),
        scope_size=np.zeros(tables, np.int64),
        pairs=np.zeros(tables),
        estimates=estimates,
        holders=1 + np.bincount(np.append(graph.sources, graph.targets), minlength=size),
        union=np.empty(2 * MAX_PLANNED_SCOPE, np.int64),
    )
    tree.scope[:size, 0] = np.arange(size)
    tree.scope[size:leaves, 0], tree.scope[size:leaves, 1] = graph.sources, graph.targets
    tree.scope_size[:size], tree.scope_size[size:leaves] = 1, 2
    waiting, pool = np.full(size, -1), np.empty(_POOL, np.int64)
    return tree if _merge_by_node(tree, leaves, waiting, np.empty(tables, np.int64), pool) else None


def schedule(tree: MergeTree) -> tuple[Ints, Ints]:
    """Return the merges, each after its children, and how the scopes of each one overlap.

    An overlap holds three masks of `MASK_BITS` over the union of the children's scopes: from the
    low end, those of the left child, the right child and the merge.
    """
    count = len(tree.parent) // 2
    stack = np.full(count + 1, len(tree.parent) - 1)
    merges, overlaps = np.empty(count, np.int64), np.empty(count, np.int64)
    _schedule(tree, stack, merges, overlaps)
    return merges, overlaps


@borrowing_kernel
def align(tree: MergeTree, left: int, right: int) -> tuple[int, int, int]:
    """Write the union of two scopes to `tree.union`; return its size and each scope's mask."""
    i = j = count = left_mask = right_mask = 0
    while True:
        left_node, right_node = tree.scope[left, i], tree.scope[right, j]
        node = left_node if left_node < right_node else right_node
        if node == _NO_NODE:
            return count, left_mask, right_mask
        tree.union[count] = node
        left_mask |= (left_node == node) << count
        right_mask |= (right_node == node) << count
        i += left_node == node
        j += right_node == node
        count += 1


@borrowing_kernel
def hold(tree: MergeTree, table: int) -> None:
    """Count `table` among the holders of its scope's nodes."""
    for index in range(tree.scope_size[table]):
        tree.holders[tree.scope[table, index]] += 1


@borrowing_kernel
def release(tree: MergeTree, table: int) -> None:
    """Undo `hold`."""
    for index in range(tree.scope_size[table]):
        tree.holders[tree.scope[table, index]] -= 1


@borrowing_kernel
def keep_held(tree: MergeTree, count: int) -> int:
    """Move the held ones among the `count` nodes of `tree.union` to its front, and count them."""
    kept = 0
    for index in range(count):
        tree.union[kept] = tree.union[index]
        kept += tree.holders[tree.union[index]] > 0
    return kept


@borrowing_kernel
def estimate(tree: MergeTree, left_size: int, right_size: int, union: int, kept: int) -> float:
    """Estimate the pairs of a merge from the sizes of its scopes."""
    shared = left_size + right_size - union
    pairs: float = tree.estimates[left_size - shared, right_size - shared, shared, union - kept]
    return pairs


@borrowing_kernel
def adopt(tree: MergeTree, table: int, left: int, right: int) -> None:
    """Make `table` the merge of two others; the three scopes must be in place."""
    tree.children[table, 0], tree.children[table, 1] = left, right
    tree.parent[left] = tree.parent[right] = table
    sizes, union = tree.scope_size, align(tree, left, right)[0]
    tree.pairs[table] = estimate(tree, sizes[left], sizes[right], union, sizes[table])


@borrowing_kernel
def set_scope(tree: MergeTree, table: int, size: int) -> None:
    """Take the first nodes of `tree.union` as a table's scope."""
    for index in range(size):
        tree.scope[table, index] = tree.union[index]
    tree.scope[table, size], tree.scope_size[table] = _NO_NODE, size


@borrowing_kernel
def _merge_by_node(tree: MergeTree, leaves: int, waiting: Ints, behind: Ints, pool: Ints) -> bool:
    """Merge each node's tables into one. A table waits in the list of its scope's first node."""
    for leaf in range(leaves):
        first = tree.scope[leaf, 0]
        behind[leaf], waiting[first] = waiting[first], leaf
    table = leaves
    for node in range(len(waiting)):
        pooled = 0
        while waiting[node] >= 0:
            while waiting[node] >= 0 and pooled < _POOL:
                pool[pooled] = waiting[node]
                waiting[node] = behind[waiting[node]]
                pooled += 1
            left, right = _take_closest_pair(tree, pool, pooled)
            pooled -= 2
            release(tree, left)
            release(tree, right)
            size = keep_held(tree, align(tree, left, right)[0])
            if size > MAX_PLANNED_SCOPE:
                return False
            set_scope(tree, table, size)
            adopt(tree, table, left, right)
            hold(tree, table)
            if size:  # It waits for this node again, until the node is forgotten.
                first = tree.scope[table, 0]
                behind[table], waiting[first] = waiting[first], table
            table += 1
    return True


@borrowing_kernel
def _take_closest_pair(tree: MergeTree, pool: Ints, pooled: int) -> tuple[int, int]:
    """Remove the two tables whose scopes have the smallest union; of those, the smallest two."""
    best, later, earlier = _NO_NODE, 1, 0
    for i in range(pooled):
        for j in range(i):
            sizes = tree.scope_size[pool[i]] + tree.scope_size[pool[j]]
            score = align(tree, pool[i], pool[j])[0] * len(tree.union) + sizes
            if score < best:
                best, later, earlier = score, i, j
    left, right = pool[later], pool[earlier]
    pool[later] = pool[pooled - 1]
    pool[earlier] = pool[pooled - 2]
    return left, right


@borrowing_kernel
def _schedule(tree: MergeTree, stack: Ints, merges: Ints, overlaps: Ints) -> None:
    """Fill the arrays from the back, depth-first from ``stack[0]``: a solve then stays in cache."""
    height = 1
    for turn in range(len(merges) - 1, -1, -1):
        height -= 1
        table = stack[height]
        left, right = tree.children[table, 0], tree.children[table, 1]
        count, left_mask, right_mask = align(tree, left, right)
        kept_mask = kept = 0
        for index in range(count):
            if tree.union[index] == tree.scope[table, kept]:
                kept_mask |= 1 << index
                kept += 1
        merges[turn] = table
        overlaps[turn] = (kept_mask << MASK_BITS | right_mask) << MASK_BITS | left_mask
        for child in (left, right):
            if tree.children[child, 0] >= 0:
                stack[height] = child
                height += 1
