"""The sets of stops for the cluster cuts, which the package's docstring states."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from mlp.bounds.quick.linkage import single_linkage
from mlp.bounds.quick.neighbours import among_all_pairs
from mlp.core.problem import Problem

LEAST_DIVISOR = 1e-100  # Input is at most 10¹⁵⁰, so dividing by this much cannot overflow.


class Clusters(NamedTuple):
    """Nested sets of stops, each before those that contain it. Index `len(parent)` means none."""

    parent: Ints  # The smallest other cluster that contains each cluster.
    shared: Ints32  # [vertex, vertex]: the smallest cluster that contains both.
    weight: Floats
    size: Floats
    constant: Floats  # The last term of the cut.
    span: Floats  # The range of distances over which single linkage keeps the cluster.


def linkage_clusters(problem: Problem) -> list[tuple[float, list[int]]]:
    """List the single-linkage clusters of two or more stops without site 0, with their spans."""
    leaves = problem.stop_count + 1
    parent, formed = single_linkage(leaves, among_all_pairs(problem, leaves).links.by_length())
    sites = [[site] for site in range(leaves)] + [[] for _ in parent[leaves:]]
    chosen = []
    for cluster, above in enumerate(parent[:-1]):
        own, span = sites[cluster], float(formed[above]) - float(formed[cluster])
        sites[above] += own
        if len(own) > 1 and 0 < span < np.inf and 0 not in own:
            chosen.append((span, [site - 1 for site in own]))
    weight = problem.weight[problem.stops]
    return [(span, stops) for span, stops in chosen if weight[stops].sum() >= LEAST_DIVISOR]


def nest(chosen: list[tuple[float, list[int]]], weight: Floats, vertex_count: int) -> Clusters:
    """Index clusters that are given as (span, stops), each before those that contain it."""
    count = len(chosen)
    parent = np.empty(count, np.int64)
    shared = np.full((vertex_count, vertex_count), count, np.int32)
    total, size, constant, span = np.zeros((4, count))
    for cluster in reversed(range(count)):
        span[cluster], members = chosen[cluster]
        parent[cluster] = shared[members[0], members[0]]
        shared[np.ix_(members, members)] = cluster
        running = np.cumsum(weight[members])
        total[cluster], size[cluster] = running[-1], len(members)
        # The sum over pairs, in a form without cancellation.
        constant[cluster] = (weight[members[1:]] / running[-1] * running[:-1]).sum()
    return Clusters(parent, shared, total, size, constant, span)
