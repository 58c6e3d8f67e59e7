"""A tree whose distances are at most the true ones, for any network.

In the dendrogram of single linkage, two sites are as far apart as the longest link on the best
chain between them, which is at most their distance. So a bound for that tree holds for the network.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.bounds.quick.neighbours import Links
from mlp.core.problem import Problem, SiteTree
from mlp.trees.skeleton import hang


def linkage_tree(problem: Problem, links: Links) -> SiteTree:
    """Return the dendrogram, with all starts at its root."""
    leaves = len(problem.node) + 1
    usable = np.flatnonzero(np.isfinite(links.length))
    order = usable[np.argsort(links.length[usable])]
    starts, everyone = np.unique(problem.start), np.arange(leaves)
    # First the starts are joined; last, whatever no link joins, such as the extra node.
    source = np.concatenate([starts, links.source[order], everyone])
    target = np.concatenate([0 * starts, links.target[order], 0 * everyone])
    longest = links.length[usable].max(initial=0.0)
    length = np.concatenate([0.0 * starts, links.length[order], np.full(leaves, longest)])
    parent, height = np.arange(2 * leaves - 1), np.zeros(2 * leaves - 1)
    _merge_clusters(source, target, length, parent.copy(), parent, height)
    lower = np.arange(len(parent) - 1)
    upper = parent[lower]
    return hang(lower, upper, height[upper] - height[lower], 0, everyone[:-1])


@borrowing_kernel
def _merge_clusters(
    source: Ints, target: Ints, length: Floats, shortcut: Ints, parent: Ints, height: Floats
) -> None:
    """Kruskal's algorithm: a link between two clusters makes a new one, half its length high."""
    cluster = (len(parent) + 1) // 2
    for link in range(len(source)):
        one, other = _top(shortcut, source[link]), _top(shortcut, target[link])
        if one != other:
            parent[one] = parent[other] = shortcut[one] = shortcut[other] = cluster
            height[cluster] = length[link] / 2
            cluster += 1


@borrowing_kernel
def _top(shortcut: Ints, cluster: int) -> int:
    while shortcut[cluster] != cluster:
        shortcut[cluster] = shortcut[shortcut[cluster]]
        cluster = shortcut[cluster]
    return cluster
