"""The part of a tree that matters to a route: its start, its stops and where their ways branch.

A stop with service time s hangs on a new edge of length s / 2. Going down and up that edge takes
as long as the service, which ends s / 2 after the far end is reached. So a skeleton has no
service times, and a node is best served when it is first passed.
"""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.core.problem import Problem, SiteTree
from mlp.trees.horn import ExpandingSearch, expanding_search
from treedp.rooted import RootedTree, root_tree


@dataclass(frozen=True)
class Skeleton:
    """A tree in preorder from a vehicle's start, with no edge of length 0 and no idle leaf."""

    parent: Ints
    length: Floats
    depth: Floats
    weight: Floats  # Of all the stops at each node.
    stops: Ints  # Their sites.
    node: Ints  # The node of each of `stops`.
    service_cost: float  # Σ weight × service time / 2: what a latency on the skeleton leaves out.

    @cached_property
    def is_stop(self) -> Bools:
        """Whether each node must be visited."""
        return np.bincount(self.node, minlength=len(self.parent)) > 0

    @cached_property
    def expanding_search(self) -> ExpandingSearch:
        """The best expanding search, by Horn's rule."""
        return expanding_search(self.parent, self.length, self.weight)

    def route(self, order: Ints) -> Ints:
        """Return the sites of the stops, given their nodes in the order of service."""
        rank = np.zeros(len(self.parent), np.int64)
        rank[order] = np.arange(len(order))
        return self.stops[np.argsort(rank[self.node])]


_whole_skeletons: WeakKeyDictionary[Problem, Skeleton] = WeakKeyDictionary()


def vehicle_skeleton(problem: Problem, vehicle: int = 0, stops: Ints | None = None) -> Skeleton:
    """Return the skeleton of `problem.tree` for one vehicle's `stops`, by default all."""
    tree = problem.tree
    assert tree is not None
    start = int(tree.place[problem.start[vehicle]])
    if start == 0 and (stops is None or len(stops) == problem.stop_count):
        if problem not in _whole_skeletons:
            _whole_skeletons[problem] = skeleton_of(problem, tree, problem.stops)
        return _whole_skeletons[problem]
    if start:
        lower = np.arange(1, len(tree.parent))
        tree = hang(lower, tree.parent[1:], tree.length[1:], start, tree.place)
    return skeleton_of(problem, tree, problem.stops if stops is None else stops)


def hang(sources: Ints, targets: Ints, lengths: Floats, root: int, node: Ints) -> SiteTree:
    """Hang the tree with these edges from `root`, given the `node` of each site."""
    tree = root_tree(len(sources) + 1, sources, targets, lengths, root)
    assert isinstance(tree, RootedTree)
    return SiteTree(tree.parent, tree.length, tree.depth, tree.node, tree.place[node])


def skeleton_of(problem: Problem, tree: SiteTree, stops: Ints) -> Skeleton:
    """Return the skeleton of `tree` for `stops`, in time linear in the tree."""
    weight, half_service = problem.weight[stops], problem.service[stops] / 2
    parent, length, place = tree.parent, tree.length, tree.place[stops]
    if half_service.any():
        parent, length, place = _add_leaves(parent, length, place, half_service)
    size = len(parent)
    needs = 2 * np.bincount(place, minlength=size)
    node = np.zeros(size, np.int64)
    kept_parent, kept_length, depth = np.full(size, -1), np.zeros(size), np.zeros(size)
    count = contract(parent, length.copy(), needs, node, kept_parent, kept_length, depth)
    return Skeleton(
        parent=kept_parent[:count].copy(),
        length=kept_length[:count].copy(),
        depth=depth[:count].copy(),
        weight=as_floats(np.bincount(node[place], weight, count)),
        stops=stops,
        node=node[place],
        service_cost=float((weight * half_service).sum()),
    )


def _add_leaves(
    parent: Ints, length: Floats, place: Ints, leaf_length: Floats
) -> tuple[Ints, Floats, Ints]:
    """Put a new leaf right after each of `place`, which keeps the preorder; return the leaves."""
    leaves = np.bincount(place, minlength=len(parent))
    moved = np.arange(len(parent)) + np.cumsum(leaves) - leaves
    order = np.argsort(place)
    leaf = np.empty(len(place), np.int64)
    leaf[order] = place[order] + np.arange(1, len(place) + 1)
    size = len(parent) + len(place)
    new_parent, new_length = np.full(size, -1), np.zeros(size)
    new_parent[moved[1:]], new_length[moved] = moved[parent[1:]], length
    new_parent[leaf], new_length[leaf] = moved[place], leaf_length
    return new_parent, new_length, leaf


@borrowing_kernel
def contract(
    parent: Ints,
    carried: Floats,
    needs: Ints,
    node: Ints,
    kept_parent: Ints,
    kept_length: Floats,
    depth: Floats,
) -> int:
    """Set each place's `node`, the nearest kept at or above it, and return how many are kept.

    `needs` comes as 2 for each stop at a place and gains 1 for each child with stops below it.
    `carried` comes as the edges' lengths and becomes each place's distance from its node.
    """
    for place in range(len(parent) - 1, 0, -1):
        needs[parent[place]] += needs[place] > 0
    count = 1
    for place in range(1, len(parent)):
        node[place] = above = node[parent[place]]
        carried[place] += carried[parent[place]]
        if needs[place] >= 2 and carried[place] > 0:
            kept_parent[count], kept_length[count] = above, carried[place]
            depth[count] = depth[above] + carried[place]
            node[place], carried[place] = count, 0.0
            count += 1
    return count
