"""Distances and paths in a rooted tree, by lowest common ancestors in O(1)."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32, as_ints
from _minlatency.jit import borrowing_kernel
from treedp.rooted import RootedTree, sums_from_root


class Ancestors(NamedTuple):
    """In preorder, the common ancestor of places p < q is the least of parent[p + 1 … q]."""

    least_parent: Ints32  # least_parent[k, p] is the least of parent[p : p + 2**k].
    level: Ints32  # level[span] = ⌊log₂ span⌋.
    depth: Floats


def index_ancestors(parent: Ints, depth: Floats) -> Ancestors:
    """Build the sparse table of a tree in preorder: O(n log n) time and memory."""
    size = len(parent)
    least_parent = np.empty((size.bit_length(), size), np.int32)
    least_parent[0] = parent
    level = np.zeros(size + 1, np.int32)
    for k in range(1, len(least_parent)):
        half, below = 1 << (k - 1), least_parent[k - 1]
        least_parent[k, -half:] = below[-half:]
        np.minimum(below[:-half], below[half:], out=least_parent[k, :-half])
        level[1 << k : 2 << k] = k
    return Ancestors(least_parent, level, depth)


@borrowing_kernel
def common_ancestor(ancestors: Ancestors, one: int, other: int) -> int:
    """Return the lowest place above, or at, both places."""
    if one == other:
        return one
    first, last = min(one, other) + 1, max(one, other)
    k = ancestors.level[last - first + 1]
    least = ancestors.least_parent
    return int(min(least[k, first], least[k, last + 1 - (1 << k)]))


def tree_legs(ancestors: Ancestors, sources: Ints, targets: Ints) -> Floats:
    """Return the distance from each source place to its target."""
    lengths = np.empty(len(sources))
    _fill_legs(ancestors, as_ints(sources), as_ints(targets), lengths)
    return lengths


def depth_errors(tree: RootedTree) -> Floats:
    """Return what rounding took from each depth, by Knuth's error-free sum.

    A short leg far from the root is a small difference of large depths. Distances in these
    errors, added to those in the depths, give it back its digits.
    """
    above = tree.depth[np.maximum(tree.parent, 0)]
    added = tree.depth - above
    return sums_from_root(tree.parent, (above - (tree.depth - added)) + (tree.length - added))


@borrowing_kernel
def _fill_legs(ancestors: Ancestors, sources: Ints, targets: Ints, lengths: Floats) -> None:
    depth = ancestors.depth
    for leg in range(len(sources)):
        fork = depth[common_ancestor(ancestors, sources[leg], targets[leg])]
        lengths[leg] = (depth[sources[leg]] - fork) + (depth[targets[leg]] - fork)


def tree_walk(parent: Ints, places: Ints) -> Ints:
    """Return every place passed on the way through `places`."""
    above, wanted = parent.tolist(), places.tolist()
    walk = wanted[:1]
    for target in wanted[1:]:
        here, descent = walk[-1], []
        while here != target:  # The later place in preorder cannot be the common ancestor.
            if here > target:
                here = above[here]
                walk.append(here)
            else:
                descent.append(target)
                target = above[target]
        walk.extend(reversed(descent))
    return as_ints(walk)
