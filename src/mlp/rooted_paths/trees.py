"""BinSearchPCA, and the step that unfolds a tree into a path.

See Section 4.1 of Dezfuli, Friggstad, Post and Swamy, "Combinatorial Algorithms for Rooted
Prize-Collecting Walks and Applications to Orienteering and Minimum-Latency Problems". The penalty
search follows hull edges in place of the paper's bisection, so it ends without an ε.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.rounding import rounding_margin
from iterpca import Engine
from mlp.approx.penalty_search import PenaltySearch, Probe, penalty_ceiling
from treedp.rooted import RootedTree, root_tree


@dataclass(frozen=True, eq=False)
class Tree:
    """A tree of sites: an arc leads from each of `tails` to the same entry of `heads`."""

    root: int
    tails: Ints
    heads: Ints
    length: float = 0.0
    reward: float = 0.0  # The root's included.


class TreeOracle:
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
    """BinSearchPCA on the first `size` sites of an oracle, with the site `forced` in every tree.

    IterPCA runs only when an answer needs it. Bounds hold for every path from the root that keeps
    to these sites and visits `forced`; they need neither symmetry nor the triangle inequality.
    """

    def __init__(
        self, oracle: TreeOracle, forced: int | None = None, size: int | None = None
    ) -> None:
        self._oracle, self._sites = oracle, oracle.sites[:size]
        self._forced = self._sites == forced
        self._weight = oracle.reward[:size].copy()  # The rewards that a tree may leave out.
        self.total_reward = float(self._weight.sum())
        self._weight[self._forced] = self._weight[0] = 0.0
        self.probes: list[Probe] = []  # Every run so far; `.shape` is its `Tree`.

    def probe(self, penalty: float) -> Probe:
        """Run IterPCA once, charging `penalty` for each unit of reward left out."""
        penalties = np.where(self._forced, np.inf, penalty * self._weight)
        found = self._oracle.engine.solve(penalties, len(self._sites))
        heads, sites = found.covered[1:], self._sites
        reward = float(self._oracle.reward[found.covered].sum())
        tree = Tree(int(sites[0]), sites[found.parent[heads]], sites[heads], found.length, reward)
        covered = float(self._weight[heads].sum())
        self.probes.append(Probe(penalty, covered, found.length, found.lower_bound, tree))
        return self.probes[-1]

    @cached_property
    def hull(self) -> PenaltySearch:
        """The penalty search. Its coverages leave out the rewards of the root and `forced`."""
        earlier = tuple(self.probes)
        nearest = self.probe(0.0)

        def probe(penalty: float) -> Probe:
            return replace(self.probe(penalty), parts=earlier)

        ceiling = penalty_ceiling(self._weight, self._oracle.longest)
        return PenaltySearch(probe, float(self._weight.sum()), ceiling, least=nearest)

    def refine(self, length: float) -> Iterator[None]:
        """Search for the two trees around `length`, yielding after each run of IterPCA."""
        return self.hull.refine(lengths=(length, length))

    def mix(self, length: float) -> list[tuple[float, Tree]]:
        """Return one or two trees with their shares, the shorter first (Theorem 4.1).

        Their mean length is `length`, unless all trees are shorter or all are longer.
        """
        for _ in self.refine(length):
            pass
        return [(share, corner.shape) for share, corner in self.hull.mix_at_length(length)]

    def best_penalty(self, length: float) -> float:
        """Return the penalty whose line gives the least bound at `length`; 0 if there is none."""
        lines = [((p.bound - length) / p.penalty, p.penalty) for p in self.probes if p.penalty > 0]
        return max(lines, default=(0.0, 0.0))[1]

    def reward_bound(self, length: float) -> float:
        """Return the paper's UB1 over the runs so far. Pass a `PathProblem.loosened` length."""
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
    size = int(np.append(tree.tails, tree.heads).max(initial=tree.root)) + 1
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
    # In preorder, the common ancestor of places p < q is the least of parent[p + 1 … q].
    end = hung.place[last]
    before = np.minimum.accumulate(hung.parent[end:0:-1])[::-1]
    after = np.minimum.accumulate(hung.parent[end + 1 :])
    fork = np.concatenate([before, [len(hung.node)], after])  # Where each leaves the way to `last`.
    return hung.node[np.argsort(fork, kind="stable")]
