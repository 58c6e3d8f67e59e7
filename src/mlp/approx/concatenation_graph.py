"""The concatenation graph: which strolls or trees to traverse, one after another.

It is Definition 2.6 of Archer and Blasiak, with weights of stops in place of counts of nodes.
"""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from mlp.errors import InputError
from mlp.model.numbers import to_number

if TYPE_CHECKING:
    import networkx as nx


class Concatenation:
    """The shortest paths from every coverage to the largest, W.

    The hop from coverage i to the point (j, length) costs length × ((W − i) + a × (W − j)).

    Attributes
    ----------
    path
        The coverages that the shortest path from 0 visits, 0 and W included.
    cost
        Its cost: at most ρ(a) × the area under the points' lower hull.
    """

    def __init__(self, points: list[tuple[float, float]], a: float) -> None:
        """Take points with strictly rising coverage, the first at coverage 0."""
        self._points, self._a = points, a
        covered, self._length = np.array(points, float).T
        self._waiting = covered[-1] - covered
        # The cost from each point on, with the part of the hop to it that ignores where it began.
        self._onward = a * self._length * self._waiting
        for point in range(len(points) - 2, 0, -1):
            self._onward[point] += self._best_hop(self._waiting[point], point + 1)[1]
        self._indices = [0]
        while (here := self._indices[-1]) < len(points) - 1:
            self._indices.append(self._best_hop(self._waiting[here], here + 1)[0])
        self.path = [points[index][0] for index in self._indices]
        self.cost = self._best_hop(self._waiting[0], 1)[1] if len(points) > 1 else 0.0

    def _best_hop(self, waiting: float, first: int) -> tuple[int, float]:
        costs = self._length[first:] * waiting + self._onward[first:]
        best = int(np.argmin(costs))
        return first + best, float(costs[best])

    def _next_point(self, waiting: float, after: int) -> int:
        """Return the best point beyond `after` from any weight still waiting."""
        first_with_less = int(np.count_nonzero(self._waiting >= waiting))
        first = min(max(after + 1, first_with_less), len(self._points) - 1)
        return self._best_hop(waiting, first)[0]

    def to_networkx(self) -> "nx.DiGraph[float]":
        """Return the graph: its nodes are the coverages, and each hop's cost is its `weight`."""
        import networkx as nx

        graph: nx.DiGraph[float] = nx.DiGraph()
        graph.add_nodes_from(covered for covered, _ in self._points)
        total = self._points[-1][0]
        for index, (target, length) in enumerate(self._points):
            for source, _ in self._points[:index]:
                cost = length * ((total - source) + self._a * (total - target))
                graph.add_edge(source, target, weight=cost)
        return graph

    def __repr__(self) -> str:
        return f"<Concatenation: path {self.path}, cost {self.cost:.10g}>"


def concatenation(points: Iterable[tuple[float, float]], a: float) -> Concatenation:
    """Find the cheapest sequence of `points`, each a pair (weight covered, length), in O(n²).

    a = 1 prices doubled trees; a = 1/2 and a = 1/3 price Archer and Blasiak's strolls.

    Examples
    --------
    >>> concatenation([(3, 1), (4, 10)], a=1).path
    [0, 3, 4]
    """
    shortest: dict[float, float] = {0: 0}
    for number, point in enumerate(points):
        if np.shape(point) != (2,):
            raise InputError(f"point {number} is {point!r}, not a pair (weight covered, length)")
        covered = to_number(point[0], f"the coverage of point {number}")
        length = to_number(point[1], f"the length of point {number}")
        shortest[covered] = min(shortest.get(covered, math.inf), length)
    return Concatenation(sorted(shortest.items()), to_number(a, "a"))
