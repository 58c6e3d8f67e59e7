"""BinSearchPCA, and the steps that turn its trees into routes.

See Section 4.1 of Dezfuli, Friggstad, Post and Swamy, "Combinatorial Algorithms for Rooted
Prize-Collecting Walks and Applications to Orienteering and Minimum-Latency Problems". The penalty
search follows hull edges in place of the paper's bisection, so it ends without an ε.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from _minlatency.arrays import Floats, Ints, as_ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import rounding_margin
from iterpca import Engine
from mlp.approx.penalty_search import Mix, PenaltySearch, Probe, penalty_ceiling
from mlp.orienteering.model import Question
from treedp.rooted import RootedTree, root_tree


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree of sites: an arc leads from each of `tails` to the same entry of `heads`."""

    root: int
    tails: Ints
    heads: Ints
    length: float = 0.0
    reward: float = 0.0  # The root's included.

    @property
    def sites(self) -> Ints:
        """The root and the other sites."""
        return np.append(self.root, self.heads)


class Grove:
    """IterPCA prepared on `sites`, for any prefix of them. The first is the root.

    A forbidden leg counts as longer than any path of allowed ones, so price a route again.
    """

    def __init__(self, distance: Floats, reward: Floats, sites: Ints) -> None:
        cost = distance[np.ix_(sites, sites)]
        if (forbidden := np.isinf(cost)).any():
            cost[forbidden] = 2 * len(sites) * cost[~forbidden].max() + 1
        self.sites = sites
        self.reward = reward[sites]  # It may be replaced between searches.
        self.longest = float(cost.max())
        self.engine = Engine(cost)


class TreeSearch:
    """BinSearchPCA on the first `size` sites of a grove, with the site `forced` in every tree.

    IterPCA runs only when an answer needs it. Bounds hold for every path from the root that keeps
    to these sites and visits `forced`; they need neither symmetry nor the triangle inequality.
    """

    def __init__(self, grove: Grove, forced: int | None = None, size: int | None = None) -> None:
        self._grove, self._sites = grove, grove.sites[:size]
        self._forced = self._sites == forced
        self._weight = grove.reward[:size].copy()  # The rewards that a tree may leave out.
        self.total_reward = float(self._weight.sum())
        self._weight[self._forced] = self._weight[0] = 0.0
        self.probes: list[Probe] = []  # Every run so far; `.shape` is its `Tree`.

    def probe(self, penalty: float) -> Probe:
        """Run IterPCA once, charging `penalty` for each unit of reward left out."""
        penalties = np.where(self._forced, np.inf, penalty * self._weight)
        found = self._grove.engine.solve(penalties, len(self._sites))
        heads, sites = found.covered[1:], self._sites
        reward = float(self._grove.reward[found.covered].sum())
        tree = Tree(int(sites[0]), sites[found.parent[heads]], sites[heads], found.length, reward)
        covered = float(self._weight[heads].sum())
        self.probes.append(Probe(penalty, covered, found.length, found.lower_bound, tree))
        return self.probes[-1]

    @cached_property
    def hull(self) -> PenaltySearch:
        """The penalty search. Its coverages leave out the rewards of the root and `forced`."""
        earlier = tuple(self.probes)
        nearest = self.probe(0.0)

        def oracle(penalty: float) -> Probe:
            return replace(self.probe(penalty), parts=earlier)

        ceiling = penalty_ceiling(self._weight, self._grove.longest)
        return PenaltySearch(oracle, float(self._weight.sum()), ceiling, least=nearest)

    def refine(self, length: float) -> Iterator[None]:
        """Search for the two trees around `length`, yielding after each run of IterPCA."""
        return self.hull.refine(lengths=(length, length))

    def mix(self, length: float) -> list[tuple[float, Tree]]:
        """Return one or two trees with their shares, the shorter first (Theorem 4.1).

        Their mean length is `length`, unless all trees are shorter or all are longer.
        """
        for _ in self.refine(length):
            pass
        corners: Mix = self.hull.mix_at_length(length)
        return [(share, corner.shape) for share, corner in corners]

    def reward_bound(self, length: float) -> float:
        """Return the paper's UB1 over the runs so far. Pass a `Question.loosened` length."""
        return reward_bound(self.probes, self.total_reward, length, len(self._sites))


def reward_bound(probes: list[Probe], total_reward: float, length: float, size: int) -> float:
    """Bound the reward of whatever is at most `length` long, by the probes' certified lines."""
    if any(probe.penalty == 0 and probe.bound > length for probe in probes):
        return 0.0  # Even the forced site is too far.
    lines = [(probe.bound - length) / probe.penalty for probe in probes if probe.penalty > 0]
    left_out = min(max([0.0, *lines]), total_reward)
    return total_reward - left_out + rounding_margin(total_reward + left_out, size)


def hang(tree: Tree, lengths: Floats) -> RootedTree:
    """Number a tree's sites in preorder, given the length of each arc."""
    size = int(tree.heads.max(initial=tree.root)) + 1
    hung = root_tree(size, tree.tails, tree.heads, lengths, tree.root)
    assert isinstance(hung, RootedTree)
    return hung


def unfold(tree: Tree, last: int | None = None) -> Ints:
    """List a tree's sites in preorder, the branch to `last` last, and `last` itself at the end.

    In a symmetric metric this path is at most ``2 × tree.length − distance(root, last)`` long.
    Without `last`, or if it is the root, this is a plain preorder.
    """
    hung = hang(tree, np.zeros(len(tree.heads)))
    if last is None or last == tree.root:
        return hung.node
    stage = np.zeros(len(hung.node), np.int64)
    _count_trunk_ancestors(hung.parent, int(hung.place[last]), stage)
    stage[hung.place[last]] = len(stage) + 1
    return hung.node[np.argsort(stage, kind="stable")]


@borrowing_kernel
def _count_trunk_ancestors(parent: Ints, last: int, stage: Ints) -> None:
    """Count, for each place, those at or above it that are on the way from the root to `last`."""
    while last >= 0:
        stage[last] = 1
        last = parent[last]
    for place in range(1, len(parent)):
        stage[place] += stage[parent[place]]


def split(distance: Floats, path: Ints, max_regret: float) -> list[Ints]:
    """Cut a path into routes from ``path[0]`` on which no site is over `max_regret` late.

    In a metric there are at most max(1, ⌈the path's regret / max_regret⌉) of them.
    """
    root, *others = path.tolist()
    routes, length = [[root]], 0.0
    for site in others:
        length += distance[routes[-1][-1], site]
        if len(routes[-1]) > 1 and not length <= distance[root, site] + max_regret:
            routes.append([root])
            length = distance[root, site]
        routes[-1].append(site)
    return [np.array(route) for route in routes]


def best_stretch(question: Question, order: Ints) -> Ints:
    """Return the best route that visits consecutive sites of `order`, either way round.

    `order` holds distinct sites; the start and the end are skipped in it. An unrooted cycle starts
    at its first. The route always fits: if no stretch does, it is the shortest route. This takes
    O(n²) time, and any distances will do.
    """
    start = 0 if question.rooted else int(order[0])
    end = question.end if question.rooted else start
    ends = np.array([] if end is None else [end], np.int64)
    forwards = as_ints(order[(order != start) & (order != end)])
    best, most = question.shortest_route() if question.rooted else np.full(2, start), 0.0
    for inner in (forwards, forwards[::-1].copy()):
        way_out = question.distance[start, inner]
        legs = question.distance[inner[:-1], inner[1:]]
        way_home = np.zeros(len(inner)) if end is None else question.distance[inner, end]
        first, stop, reward = _best_stretch(
            way_out, legs, way_home, question.limit[inner], question.reward[inner], question.budget
        )
        if reward > most:
            best, most = np.concatenate([[start], inner[first:stop], ends]), reward
    return best


@borrowing_kernel
def _best_stretch(
    way_out: Floats, legs: Floats, way_home: Floats, limit: Floats, reward: Floats, budget: float
) -> tuple[int, int, float]:
    """Return the stretch's first index, the index after its last, and its reward."""
    best_first, best_stop, most = 0, 0, 0.0
    for first in range(len(reward)):
        length, collected = way_out[first], 0.0
        for last in range(first, len(reward)):
            if last > first:
                length += legs[last - 1]
            if length > budget:
                break
            collected += reward[last]
            if collected > most and length + way_home[last] <= limit[last]:
                best_first, best_stop, most = first, last + 1, collected
    return best_first, best_stop, most
