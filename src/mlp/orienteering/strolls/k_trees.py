"""A short path through k sites from IterPCA's trees, within 4 times its lower bound.

On the sites within some detour ρ, take the two trees whose mix has k sites, with share b of the
larger. If b ≥ 1/2, the larger tree is short enough. Otherwise add to the smaller one a run of new
sites from round the larger: the best run is short, and costs at most ρ to attach.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Generator, Iterator

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.rounding import lowered
from mlp.orienteering.strolls.merging import merged_order
from mlp.rooted_paths.problem import PathProblem
from mlp.rooted_paths.search.fixed_size import StrollSearch
from mlp.rooted_paths.search.state import SearchGraph
from mlp.rooted_paths.trees import TreeOracle, TreeSearch, unfold

_MOST_SITES_TO_GUESS = 300  # Guessing the farthest site takes one search for each.
_MOST_SITES_TO_MERGE = 500


class KStroll(StrollSearch):
    """The search for a path with `count` sites between its ends."""

    def __init__(self, problem: PathProblem, graph: SearchGraph, count: int) -> None:
        self._problem, self._count = problem, count
        self._ends, self._inner = problem.ends, problem.inner_by_detour
        detours = (problem.from_start + problem.to_end)[self._inner].tolist()
        self._detour = [*(lowered(detour, problem.size) for detour in detours), math.inf]
        self._direct = np.array([0, problem.end or problem.size])
        sites = np.append(self._ends, self._inner)
        self._oracle = TreeOracle(problem.distance, np.ones(problem.size), sites)
        bound = self._detour[count - 1] if count else lowered(problem.to_end[0], problem.size)
        super().__init__(graph, np.insert(self._direct, 1, self._inner[:count]), bound)

    def bisect_detours(self) -> Iterator[None]:
        """Find the detour at which the trees' bound falls below the next site's detour.

        The best path either keeps within that detour, or visits a site beyond it.
        """
        low = self._count
        high = min(bisect_right(self._detour, self.length(self.path)), len(self._inner))
        within = high = max(low, high)
        while low <= high and self._count:
            bound = yield from self._search(within)
            self.lower_bound = max(self.lower_bound, min(bound, self._detour[within]))
            if bound <= self._detour[within]:
                high = within - 1
            else:
                low = within + 1
            within = (low + high) // 2

    def guess_farthest(self) -> Iterator[None]:
        """Raise the bound by trying each site as the best path's farthest."""
        least = self.length(self.path)
        if not self._count or bisect_left(self._detour, least) > _MOST_SITES_TO_GUESS:
            return
        for rank in range(self._count - 1, len(self._inner)):
            if self._detour[rank] >= least or least <= self.lower_bound:
                break
            bound = yield from self._search(rank + 1, favour_last=True)
            least = min(least, max(self._detour[rank], bound))
        self.lower_bound = max(self.lower_bound, lowered(least, self._problem.size))

    def _search(self, within: int, *, favour_last: bool = False) -> Generator[None, None, float]:
        """Offer the trees' paths on the first `within` inner sites, and bound all such paths."""
        size, coverage = len(self._ends) + within, self._count
        self._oracle.reward[:] = 1.0
        if favour_last:  # No path reaches this coverage without the last site.
            self._oracle.reward[size - 1] += within
            coverage += within
        hull = TreeSearch(self._oracle, self._problem.end, size).hull
        yield from hull.refine(coverages=(coverage, coverage))
        orders = [
            unfold(corner.shape, self._problem.end) for _, corner in hull.mix_at_coverage(coverage)
        ]
        smaller, larger = (order[~np.isin(order, self._ends)] for order in (orders[0], orders[-1]))
        if len(larger) >= self._count:
            self.offer(self._with_run(self._direct, larger, self._count))
            if missing := max(self._count - len(smaller), 0):
                path = np.insert(self._direct, 1, smaller)
                self.offer(self._with_run(path, larger[~np.isin(larger, smaller)], missing))
        bound = hull.least_length(coverage)
        if favour_last and self._problem.end == 0 and self._problem.symmetric:
            # A tour is two paths to its farthest site, and the bound is convex in the coverage.
            half = coverage - (self._count - 1) / 2
            yield from hull.refine(coverages=(half, half))
            bound = max(bound, 2 * hull.least_length(half))
        return bound

    def _with_run(self, path: Ints, tour: Ints, count: int) -> Ints:
        """Add the best `count` sites in a row from a tour, first or last, either way round."""
        table, options = self.graph.distance, []
        for ring in (np.tile(tour, 2), np.tile(tour[::-1], 2)):
            along = np.append(0.0, np.cumsum(table[ring[:-1], ring[1:]]))
            first = np.arange(len(tour))
            last = first + count - 1
            for leg in (0, len(path) - 2):
                joins = table[path[leg], ring[first]] + table[ring[last], path[leg + 1]]
                best = np.argmin(joins + along[last] - along[first])
                options.append(np.insert(path, leg + 1, ring[best : best + count]))
        return min(options, key=self.length)

    def merge_cycles(self) -> Iterator[None]:
        """Try the directed algorithm at doubling guesses of the length; yield after each."""
        length = self.length(self.path)
        if len(self._inner) > _MOST_SITES_TO_MERGE:
            return
        for _ in range(self._count.bit_length()):
            if (path := self.merged_path(length)) is not None:
                self.offer(path)
            yield
            if (length := length / 2) < self.lower_bound:
                return

    def merged_path(self, length: float) -> Ints | None:
        """Add half of the missing sites at a time (Corollary 4.1); None if `length` is short."""
        path = self._direct
        while missing := self._count + 2 - len(path):
            unvisited = self._inner[~np.isin(self._inner, path)]
            order = merged_order(self._problem, unvisited, missing + 1, length)
            if len(order) < missing:
                return None
            path = self._with_run(path, order, math.ceil(missing / 2))
        return path
