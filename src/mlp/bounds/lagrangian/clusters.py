"""Cluster cuts: a single vehicle enters a set of stops before it serves any of them.

Let R(j) be the weight waiting on the leg to stop j, and w(S) the weight of a set S. Then

    Σ R(j) over the legs that enter S  ≥  Σ_S w(j)·R(j) / w(S)  +  (w(S)² − Σ_S w(j)²) / (2·w(S)),

since R(j) falls short of the first such R by at least the weight of S served before j. Without
this, a path can stay within one cluster, and a mixture of such paths never pays to travel between
them. A multiplier on the cut changes the lengths of legs and a constant, and nothing else.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32

LEAST_DIVISOR = 1e-100  # Input is at most 10¹⁵⁰, so dividing by this much cannot overflow.


class Clusters(NamedTuple):
    """Nested sets of stops, each before those that contain it. Index `len(parent)` means none."""

    parent: Ints  # The smallest other cluster that contains each cluster.
    shared: Ints32  # [place, place]: the smallest cluster that contains both.
    weight: Floats
    size: Floats
    constant: Floats  # The last term of the cut.
    span: Floats  # The range of distances over which single linkage keeps the cluster.


def find_clusters(distance: Floats, weight: Floats, place_count: int) -> Clusters:
    """Take the single-linkage clusters without the start, which is the last row of `distance`."""
    start = len(weight)
    chosen = [
        (span, members)
        for span, members in _single_linkage(np.minimum(distance, distance.T))
        if 0 < span < np.inf and start not in members and weight[members].sum() >= LEAST_DIVISOR
    ]
    return nest(chosen, weight, place_count)


def nest(chosen: list[tuple[float, list[int]]], weight: Floats, place_count: int) -> Clusters:
    """Index clusters that are given as (span, stops), each before those that contain it."""
    count = len(chosen)
    parent = np.empty(count, np.int64)
    shared = np.full((place_count, place_count), count, np.int32)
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


def _single_linkage(distance: Floats) -> list[tuple[float, list[int]]]:
    """List each cluster of two or more nodes, but the last, with its span."""
    members = {node: [node] for node in range(len(distance))}
    owner = np.arange(len(distance))
    formed = [0.0] * len(distance)
    clusters = []
    for length, *ends in sorted(_spanning_tree(distance)):
        kept, absorbed = owner[ends].tolist()
        for part in (kept, absorbed):
            if len(members[part]) > 1:
                clusters.append((length - formed[part], members[part]))
        owner[members[absorbed]] = kept
        members[kept], formed[kept] = members[kept] + members.pop(absorbed), length
    return clusters


def _spanning_tree(distance: Floats) -> list[tuple[float, int, int]]:
    """Run Prim's algorithm. Importing scipy's would take longer than a small solve."""
    outside = np.arange(1, len(distance))
    nearest = np.zeros(len(outside), np.int64)
    gap = distance[0, 1:]
    edges = []
    while len(outside):
        chosen = int(np.argmin(gap))
        node = int(outside[chosen])
        edges.append((float(gap[chosen]), node, int(nearest[chosen])))
        others = outside != node
        outside, nearest, gap = outside[others], nearest[others], gap[others]
        lengths = distance[node, outside]
        nearest[lengths < gap] = node
        gap = np.minimum(gap, lengths)
    return edges
