"""The true course of edges and walks: along a street's bends, where they are known."""

from collections.abc import Mapping
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.networks.base import Network

Bends: TypeAlias = Mapping[tuple[int, int], Floats] | None  # As `ServiceArea.edge_geometry`.


def course(walk: Ints, position: Floats, bends: Bends) -> Floats:
    """Return the points along a walk, without those of unknown position."""
    points = position[walk]
    if bends and len(walk) > 1:
        parts = [points[:1]]
        for step, edge in enumerate(pairwise(walk.tolist()), 1):
            if edge in bends:
                parts.append(bends[edge][1:-1])
            parts.append(points[step : step + 1])
        points = np.concatenate(parts)
    return points[~np.isnan(points).any(axis=1)]


def straight_pieces(edges: Ints, position: Floats, bends: Bends) -> tuple[Floats, Ints]:
    """Cut edges, given as rows of two nodes, into segments. Return these, and the row of each."""
    rows = np.arange(len(edges))
    if not bends:
        return position[edges], rows
    is_bent = np.array([(tail, head) in bends for tail, head in edges.tolist()], bool)
    segments, owners = [position[edges[~is_bent]]], [rows[~is_bent]]
    for row in rows[is_bent]:
        points = course(edges[row], position, bends)
        segments.append(np.stack([points[:-1], points[1:]], axis=1))
        owners.append(np.full(len(points) - 1, row))
    return np.concatenate(segments), np.concatenate(owners)


def walks_by_leg(network: Network, nodes: Ints) -> list[Ints]:
    """Return the nodes passed from each of `nodes` to the next, both included."""
    if len(nodes) < 2:
        return []
    walk = network.walk(nodes)
    passed, cuts = walk.tolist(), [0]
    for node in nodes[1:].tolist():  # A shortest path meets its end only once.
        cuts.append(passed.index(node, cuts[-1]))
    return [walk[first : last + 1] for first, last in pairwise(cuts)]
