"""The path of least regret through every site: Section 6 of Friggstad and Swamy.

Every tree that the paper packs spans the sites, so the least spanning tree is as good a start:
unfolded, its regret is at most twice the optimum. The LP only raises the bound.
"""

import numpy as np

from _minlatency.arrays import Floats
from mlp.core.driver import Clock
from mlp.core.lp import Program, unit_for
from mlp.rooted_paths.preflows import Preflow, Region, solve_lazily
from mlp.rooted_paths.trees import Tree, TreeOracle


def spanning_tree(cost: Floats) -> tuple[Tree, float]:
    """Return the least arborescence out of site 0, and a lower bound on its length."""
    sites = np.arange(len(cost))
    found = TreeOracle(cost, np.zeros(len(cost)), sites).engine.solve(np.inf)
    return Tree(0, found.parent[1:], sites[1:], found.length), found.lower_bound


def held_karp_bound(cost: Floats, end: int, clock: Clock) -> float:
    """Bound the length of a path from site 0 to `end` through every site, by the paper's LP."""
    arcs = cost.copy()
    np.fill_diagonal(arcs, np.inf)
    arcs[:, 0] = arcs[end] = np.inf
    size, program = len(cost), Program(certified=True)
    unit = unit_for(arcs)
    region = Region(np.arange(size), arcs / unit, end, ends_at_pivot=True)
    preflow = Preflow(program, region, np.zeros(size), spanning=True)
    solve_lazily(program, [preflow.add_cuts], clock)
    return float(program.lower_bound() * unit)
