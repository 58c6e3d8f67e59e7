"""Recognise distances that are those of a tree, with hidden branch points allowed, in O(n²).

Seen from node 0, the paths to i and j part at depth fork(i, j) = (d(0,i) + d(0,j) − d(i,j)) / 2.
Nodes are added one by one: each branches off the path to the earlier node with the deepest fork.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.rounding import EPSILON, EXACT_FLOAT_LIMIT
from mlp.networks.base import Network
from treedp.rooted import RootedTree, root_tree

_SHARE_OF_DISTANCE = 5e-11  # A float distance may differ from the tree's by this share of itself,
_SHARE_OF_DEPTHS = 32 * EPSILON  # and by this share of its ends' distances from node 0.
_FORK_NOISE = 2 * EPSILON


@dataclass(frozen=True)
class FourPoints:
    """Nodes whose largest sum of two opposite distances is not matched by another.

    A repeated node means that the other three break the triangle inequality.
    """

    nodes: tuple[int, ...]


def recognise_tree(
    network: Network, nodes: Ints, *, from_first: bool
) -> tuple[RootedTree, float] | FourPoints:
    """Return a tree whose node i is `nodes[i]`, and its distortion; or else four witnesses.

    The distortion bounds the relative error in the length of a walk. Errors in proportion to depth
    are allowed only if every walk is `from_first`, and so is at least as long as any depth on it.
    """
    depth = network.table(nodes[:1], nodes)[0]
    exact = network.whole and 4 * depth.max() < EXACT_FLOAT_LIMIT
    of_distance = 0.0 if exact else _SHARE_OF_DISTANCE
    of_depths = _SHARE_OF_DEPTHS if from_first and not exact else 0.0
    builder = _TreeBuilder(depth)
    for new in range(1, len(nodes)):
        given = network.table(nodes[new : new + 1], nodes[:new])[0]
        forks = (depth[new] + depth[:new] - given) / 2
        beside = int(np.argmax(forks))
        noise = 0.0 if exact else _FORK_NOISE * (depth[new] + depth[beside])
        builder.attach(new, beside, _snapped(forks[beside], min(depth[[new, beside]]), noise))
        implied = builder.distances_to_earlier(new)
        allowed = of_distance * given + of_depths * (depth[new] + depth[:new])
        excess = np.abs(implied - given) - allowed
        if excess[worst := int(np.argmax(excess))] > 0:
            return _witnesses(network, nodes[[0, worst, beside, new]])
    return builder.finish(), 2 * of_distance + 3 * len(nodes) * of_depths


def _snapped(fork: float, deepest: float, noise: float) -> float:
    """Keep rounding from making spurs, so that points on a line form a path."""
    if fork >= deepest - noise:
        return deepest
    return fork if fork > noise else 0.0


class _TreeBuilder:
    """Tree nodes 0 … n − 1 are the given ones; hidden branch points follow."""

    def __init__(self, depth: Floats) -> None:
        self.given = len(depth)
        self.depth = np.concatenate([depth, np.zeros(self.given)])
        self.above = np.full(2 * self.given, -1)
        self.size = self.given
        self.order = np.zeros(1, np.int64)  # The given nodes so far, in a preorder.
        self.forks = np.zeros(0)  # The fork of each node in `order` with the next.

    def attach(self, new: int, beside: int, fork: float) -> None:
        """Hang `new` from the point at depth `fork` on the way to `beside`."""
        lower = beside
        while self.depth[lower] > fork and self.depth[self.above[lower]] >= fork:
            lower = self.above[lower]
        if self.depth[lower] > fork:  # The point lies inside an edge.
            branch = self.size
            self.size += 1
            self.depth[branch], self.above[branch] = fork, self.above[lower]
            self.above[lower] = lower = branch
        self.above[new] = lower
        # The new node follows the last node whose fork with `beside` is deeper than its own.
        position = int(np.flatnonzero(self.order == beside)[0])
        shallower = np.flatnonzero(self.forks[position:] <= fork)
        last = position + shallower[0] if len(shallower) else len(self.forks)
        self.order = np.insert(self.order, last + 1, new)
        self.forks = np.insert(self.forks, last, fork)

    def distances_to_earlier(self, new: int) -> Floats:
        """In a preorder, the fork of two nodes is the least fork between them."""
        position = int(np.flatnonzero(self.order == new)[0])
        before = np.minimum.accumulate(self.forks[:position][::-1])[::-1]
        after = np.minimum.accumulate(self.forks[position:])
        fork = np.empty(new + 1)
        fork[self.order] = np.concatenate([before, self.depth[new : new + 1], after])
        distances: Floats = (self.depth[: new + 1] - fork) + (self.depth[new] - fork)
        return distances[:new]

    def finish(self) -> RootedTree:
        lower = np.arange(1, self.size)
        upper = self.above[lower]
        tree = root_tree(self.size, upper, lower, self.depth[lower] - self.depth[upper], 0)
        assert isinstance(tree, RootedTree)
        return tree


def _witnesses(network: Network, suspects: Ints) -> FourPoints:
    """Pick the four of `suspects`, repeats allowed, that break the condition most."""
    d = network.table(suspects, suspects)

    def excess(four: tuple[int, ...]) -> tuple[bool, bool, float]:
        a, b, c, e = four
        sums = sorted([d[a, b] + d[c, e], d[a, c] + d[b, e], d[a, e] + d[b, c]])
        return sums[2] > sums[1], len(set(suspects[list(four)])) == 4, sums[2] - sums[1]

    worst = max(combinations_with_replacement(range(4), 4), key=excess)
    return FourPoints(tuple(suspects[list(worst)].tolist()))
