"""Pricing for the cover by feasible routes, the strongest of the relaxations.

A narrow search finds most columns. The exact one runs when it may raise the bound: it starts with
short memories, and lengthens them wherever its best routes return to a stop.
"""

import math
from collections.abc import Generator

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from mlp.networks.dijkstra import Adjacency
from mlp.numerics import rounding_margin
from mlp.regret import labelling
from mlp.regret.covering import TOLERANCE, Column, Offer
from mlp.regret.labelling import MAX_NEIGHBOURS, NONE, Neighbours
from mlp.regret.rides import Rides

MAX_LABELS = 2_000_000  # 96 MB.
_WIDTHS = (1, 4, 16)  # Of the narrow search's fronts, as it tries harder.
_EXACT_WIDTH = 4096
_FIRST_NEIGHBOURS = 5
_COLUMNS = 30
_STEPS_PER_SLICE = 3_000_000
_WORK_PER_STEP = 5e-9
_WORK_PER_SEARCH = 2e-3


class PathPricer:
    """Finds feasible routes of great reward, and proves that none collects more."""

    name = "paths"

    def __init__(self, rides: Rides) -> None:
        self._rides = rides
        size = len(rides.cost)
        usable = rides.shortest[0, :, None] + rides.cost <= rides.deadline
        usable[:, 0] = False
        np.fill_diagonal(usable, False)
        tail, head = map(as_ints, np.nonzero(usable))
        first = np.searchsorted(tail, np.arange(size + 1))
        self._arcs = Adjacency(first, head, rides.cost[tail, head])
        round_trip = rides.shortest + rides.shortest.T
        np.fill_diagonal(round_trip, np.inf)
        round_trip[:, 0] = np.inf
        rank = np.argsort(np.argsort(round_trip, kind="stable"), kind="stable")
        self._long_memory = self._neighbours(rank < MAX_NEIGHBOURS)
        # A round trip of no length, unless it is remembered, could be repeated for ever.
        free = (round_trip <= rides.slack) & (rank < MAX_NEIGHBOURS)
        self._remembers = free | (rank < _FIRST_NEIGHBOURS)
        self._effort = 0  # An index into _WIDTHS; past its end, every search is exact.
        self.overflowed = False  # A search needed more than MAX_LABELS.

    def _neighbours(self, remembers: Bools) -> Neighbours:
        bit = np.where(remembers, np.cumsum(remembers, axis=1) - 1, NONE)
        site = as_ints(np.argsort(~remembers, kind="stable"))
        return Neighbours(site, bit, self._rides.deadline - self._rides.shortest)

    def try_harder(self) -> bool:
        """Widen the narrow search, and in the end make it exact."""
        self._effort += 1
        return self._effort < len(_WIDTHS) + (not self.overflowed)

    def price(self, prices: Floats, enough: float) -> Generator[float, None, Offer]:
        """Return good routes, with a ceiling if one below `enough` seemed possible."""
        last_resort = self._effort == len(_WIDTHS)
        width = _WIDTHS[self._effort - last_resort]
        walks, ceiling = yield from self._search(prices, self._long_memory, width)
        routes = self._routes(walks)
        most = max(prices[route].sum() for route in routes)
        wanted = max(enough, 1 + TOLERANCE) if last_resort else enough
        while most < wanted <= ceiling and not self.overflowed:
            memory = self._neighbours(self._remembers)
            walks, found = yield from self._search(prices, memory, _EXACT_WIDTH)
            self.overflowed, ceiling = math.isinf(found), min(ceiling, found)
            routes += self._routes(walks)
            most = max(prices[route].sum() for route in routes)
            if not self._forbid_returns([walk for walk in walks if prices[walk].sum() >= wanted]):
                break
        return Offer([[(1.0, Column(route))] for route in routes], most, ceiling)

    def _search(
        self, prices: Floats, neighbours: Neighbours, width: int
    ) -> Generator[float, None, tuple[list[Ints], float]]:
        """Return the best walks to several ends, and a ceiling on all rewards (or inf)."""
        rides = self._rides
        state = labelling.new_state(
            self._arcs, rides.deadline, neighbours, prices, width, MAX_LABELS
        )
        status = labelling.PAUSED
        while status == labelling.PAUSED:
            steps = int(state.counts[labelling.STEPS])
            status = labelling.settle_labels(state, _STEPS_PER_SLICE)
            yield _WORK_PER_SEARCH + _WORK_PER_STEP * (state.counts[labelling.STEPS] - steps)
        best = state.fronts.best[state.fronts.best != NONE]
        best = best[np.argsort(-state.labels.reward[best], kind="stable")[:_COLUMNS]]
        walks = [labelling.route_of(state.labels, label) for label in best]
        if status != labelling.FINISHED or state.counts[labelling.DROPPED]:
            return walks, math.inf
        most = float(state.labels.reward[best[0]])
        return walks, most + rounding_margin(most, 2 * len(prices))

    def _routes(self, walks: list[Ints]) -> list[Ints]:
        """Skip repeated visits. Off a metric that can make a stop late, so split as well."""
        paths = [np.array(list(dict.fromkeys(walk.tolist()))) for walk in walks]
        return [route for path in paths for route in self._rides.split(path)]

    def _forbid_returns(self, walks: list[Ints]) -> bool:
        """Let the sites between two visits to a stop remember it; tell whether any is new."""
        before = self._remembers.sum()
        for walk in walks:
            last_visit: dict[int, int] = {}
            for place, stop in enumerate(walk[: 2 * len(self._remembers)].tolist()):
                between = walk[last_visit.get(stop, place) + 1 : place]
                with_room = self._remembers[between].sum(axis=1) < MAX_NEIGHBOURS
                self._remembers[between[with_room], stop] = True
                last_visit[stop] = place
        return bool(self._remembers.sum() > before)
