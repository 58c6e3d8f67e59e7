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
    links = links.by_length()
    usable = np.isfinite(links.length)
    starts, everyone = np.unique(problem.start), np.arange(leaves)
    # First the starts are joined; last, whatever no link joins, such as the extra node.
    source = np.concatenate([starts, links.source[usable], everyone])
    target = np.concatenate([0 * starts, links.target[usable], 0 * everyone])
    longest = links.length[usable].max(initial=0.0)
    length = np.concatenate([0.0 * starts, links.length[usable], np.full(leaves, longest)])
    parent, formed = single_linkage(leaves, Links(source, target, length))
    lower, upper, height = np.arange(len(parent) - 1), parent[:-1], formed / 2
    return hang(lower, upper, height[upper] - height[lower], 0, everyone[:-1])


def single_linkage(leaves: int, links: Links) -> tuple[Ints, Floats]:
    """Return each cluster's parent and the length that formed it, given spanning links in order.

    The leaves are the first clusters. Importing scipy's linkage takes longer than a small solve.
    """
    parent, formed = np.arange(2 * leaves - 1), np.zeros(2 * leaves - 1)
    _merge_clusters(links.source, links.target, links.length, parent.copy(), parent, formed)
    return parent, formed


@borrowing_kernel
def _merge_clusters(
    source: Ints, target: Ints, length: Floats, shortcut: Ints, parent: Ints, formed: Floats
) -> None:
    """Kruskal's algorithm: a link between two clusters makes a new one."""
    cluster = (len(parent) + 1) // 2
    for link in range(len(source)):
        one, other = _find(shortcut, source[link]), _find(shortcut, target[link])
        if one != other:
            parent[one] = parent[other] = shortcut[one] = shortcut[other] = cluster
            formed[cluster] = length[link]
            cluster += 1


@borrowing_kernel
def _find(shortcut: Ints, cluster: int) -> int:
    while shortcut[cluster] != cluster:
        shortcut[cluster] = shortcut[shortcut[cluster]]
        cluster = shortcut[cluster]
    return cluster
