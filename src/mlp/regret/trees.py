"""Pricing for the cover by trees: LP (R1) with IterPCA in place of the preflows.

A column is a tree through an end v, and the trees of each end must meet v's deadline on average.
The value is at most that of (R1), the rounding is the same, and nothing needs packing.
"""

import numpy as np

from _minlatency.arrays import Floats
from mlp.regret.covering import Column, Mix, Offer, Pricer, Pricing
from mlp.regret.problem import RegretProblem
from mlp.rooted_paths.preflows import Region, region_through
from mlp.rooted_paths.trees import Tree, TreeOracle, TreeSearch, unfold

_WORK_PER_RUN = 1.5e-4
_WORK_PER_ARC = 1e-8


def region_to(problem: RegretProblem, end: int) -> Region:
    """Return the sites and arcs that a route which ends at `end` can use."""
    sites, deadline = np.arange(len(problem.cost)), float(problem.deadline[end])
    return region_through(problem.cost, problem.shortest, sites, end, deadline, ends_at_pivot=True)


class TreePricer(Pricer):
    """Finds, for each end, the mix of two trees that meets its deadline and collects the most."""

    name = "trees"

    def __init__(self, problem: RegretProblem) -> None:
        self._problem = problem
        self._penalty: dict[int, float] = {}  # For each end, the one that last gave its bound.

    def price(self, prices: Floats) -> Pricing:
        """Search the ends that could still beat the best mix, or be of use to the master."""
        mixes: list[Mix] = []
        ceiling = 0.0
        for end in np.argsort(-self._problem.direct[1:], kind="stable") + 1:
            region = region_to(self._problem, end)
            oracle = TreeOracle(region.cost, prices[region.sites], np.arange(len(region.sites)))
            search, deadline = TreeSearch(oracle, region.pivot), float(self._problem.deadline[end])
            if end in self._penalty:
                search.probe(self._penalty[end])
            if search.reward_bound(deadline) > min(1.0, ceiling):
                trees = search.mix(deadline)
                mixes.append([(share, _column(region, t, deadline)) for share, t in trees])
                if penalty := search.best_penalty(deadline):
                    self._penalty[end] = penalty
            ceiling = max(ceiling, search.reward_bound(deadline))
            yield (len(search.probes) + 2) * (_WORK_PER_RUN + _WORK_PER_ARC * region.cost.size)
        return Offer(mixes, ceiling, ceiling)


def _column(region: Region, tree: Tree, deadline: float) -> Column:
    path = region.sites[unfold(tree, region.pivot)[1:]]
    return Column(path, (tree.length - deadline) / (deadline or 1.0))
