"""Shortest ways through a table of distances that may break the triangle inequality.

scipy's routines are made for sparse graphs. On a full table its Dijkstra takes over 20 times as
long as this one, and its Floyd–Warshall 1.5 times.
"""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel

MOST_SITES_TO_CHECK = 400  # For the triangle inequality, in cubic time.


@dataclass(frozen=True)
class Ways:
    """The shortest ways from one site."""

    length: Floats
    previous: Ints  # -1 at the source and where there is no way.

    def path(self, target: int) -> Ints:
        """Return the sites from the source to `target`."""
        sites = [target]
        while self.previous[sites[-1]] >= 0:
            sites.append(int(self.previous[sites[-1]]))
        return np.array(sites[::-1])


def shortest_ways(distance: Floats, source: int) -> Ways:
    """Run Dijkstra's algorithm in O(n²)."""
    size = len(distance)
    ways = Ways(np.full(size, np.inf), np.full(size, -1))
    _dijkstra(as_floats(distance), source, ways.length, ways.previous, np.zeros(size, bool))
    return ways


@borrowing_kernel
def _dijkstra(distance: Floats, source: int, length: Floats, previous: Ints, done: Bools) -> None:
    length[source] = 0.0
    site = source
    while site >= 0:
        done[site] = True
        nearest, least = -1, np.inf
        for other in range(len(length)):
            if done[other]:
                continue
            through = length[site] + distance[site, other]
            if through < length[other]:
                length[other], previous[other] = through, site
            if length[other] < least:
                nearest, least = other, length[other]
        site = nearest


@borrowing_kernel
def detour(distance: Floats, tail: int, site: int, head: int) -> float:
    """Return what it adds to visit `site` between `tail` and `head`."""
    return float(distance[tail, site] + distance[site, head] - distance[tail, head])


def nearest_columns(table: Floats, count: int) -> Ints:
    """Return the columns of the `count` least entries of each row, least first."""
    columns = np.argpartition(table, count - 1)[:, :count]
    order = np.argsort(np.take_along_axis(table, columns, 1), kind="stable")
    return np.take_along_axis(columns, order, 1)


def close(distance: Floats) -> Floats:
    """Return the shortest way between each two sites, by Floyd and Warshall's algorithm."""
    closure = distance.copy()
    for middle in range(len(closure)):
        np.minimum(closure, closure[:, middle, None] + closure[middle], out=closure)
    return closure
