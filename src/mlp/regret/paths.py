"""Pricing for the cover by feasible routes, the strongest of the relaxations.

A narrow search finds most columns. The exact one runs when it may raise the bound: it starts with
short memories, and lengthens them wherever its best routes return to a stop.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from _minlatency.rounding import rounding_margin
from mlp.networks.dijkstra import Adjacency
from mlp.regret import labelling
from mlp.regret.covering import Column, Offer, Pricer, Pricing
from mlp.regret.labelling import MAX_NEIGHBOURS, NONE, Neighbours
from mlp.regret.problem import RegretProblem

MAX_LABELS = 2**23  # 270 MB, in equal parts for the sites.
_FIRST_LABELS = 2**19
_ROOM_PER_WIDTH = 2_000  # Labels at a site.
_EFFORTS = ((1, 6), (2, 12), (16, 10**6))  # The narrow search's front width and arcs at a site.
_LENGTH_WEIGHT = 1.0  # Arcs are ranked by regret plus this × length.
_EXACT_WIDTH = 4104  # Rows a power of two apart would compete for the same cache lines.
_FIRST_NEIGHBOURS = 8
_COLUMNS = 30
_STEPS_PER_SLICE = 3_000_000
_WORK_PER_STEP = 4e-9
_WORK_PER_SEARCH = 2e-3


class PathPricer(Pricer):
    """Finds feasible routes of great reward, and proves that none collects more."""

    name = "paths"

    def __init__(self, problem: RegretProblem) -> None:
        self._problem = problem
        usable = problem.shortest[0, :, None] + problem.cost <= problem.deadline
        usable[:, 0] = False
        usable &= ~np.tril(problem.twin[:, None] == problem.twin)  # Twins in a row come in order.
        self._usable = usable
        appeal = np.where(usable, problem.regret + _LENGTH_WEIGHT * problem.cost, np.inf)
        self._arc_rank = np.minimum(_ranks(appeal), _ranks(appeal.T).T)
        self._arc_rank[0] = 0
        round_trip = problem.shortest + problem.shortest.T
        np.fill_diagonal(round_trip, np.inf)
        round_trip[:, 0] = np.inf
        rank = _ranks(round_trip)
        self._long_memory = self._neighbours(rank < MAX_NEIGHBOURS)
        # A round trip of no length, unless it is remembered, could be repeated for ever.
        free = (round_trip <= problem.slack) & (rank < MAX_NEIGHBOURS)
        free &= problem.twin[:, None] != problem.twin
        self._remembers = free | (rank < _FIRST_NEIGHBOURS)
        self._effort = 0  # An index into _EFFORTS.
        self._labels = min(_FIRST_LABELS, MAX_LABELS)
        self._learnt = False  # The last exact search lengthened a memory, or made more room.
        self._overflowed = False  # An exact search needed more than MAX_LABELS.

    def _neighbours(self, remembers: Bools) -> Neighbours:
        bit = np.where(remembers, np.cumsum(remembers, axis=1) - 1, NONE)
        site = as_ints(np.argsort(~remembers, kind="stable"))
        return Neighbours(site, bit, self._problem.deadline - self._problem.shortest)

    def try_harder(self) -> bool:
        """Widen the narrow search."""
        self._effort += 1
        return self._effort < len(_EFFORTS) and not self._overflowed

    def price(self, prices: Floats) -> Pricing:
        """Run the narrow search."""
        width, degree = _EFFORTS[self._effort]
        usable = self._usable & (self._arc_rank < degree)
        walks, _ = yield from self._search(prices, usable, self._long_memory, width)
        return self._offer(prices, walks, math.inf)

    def proofs(self, prices: Floats, enough: float) -> Iterator[Pricing]:
        """Run the exact search, again whenever it has learnt something from the last one."""
        self._learnt = True
        while self._learnt and not self._overflowed:
            yield self._proof(prices, enough)

    def _proof(self, prices: Floats, enough: float) -> Pricing:
        memory = self._neighbours(self._remembers)
        walks, ceiling = yield from self._search(prices, self._usable, memory, _EXACT_WIDTH)
        if math.isinf(ceiling):
            self._learnt, self._overflowed = True, self._labels == MAX_LABELS
            self._labels = min(4 * self._labels, MAX_LABELS)
        else:
            self._learnt = self._forbid_returns([w for w in walks if prices[w].sum() >= enough])
        return self._offer(prices, walks, ceiling)

    def _search(
        self, prices: Floats, usable: Bools, neighbours: Neighbours, width: int
    ) -> Generator[float, None, tuple[list[Ints], float]]:
        """Return the best walks to several ends, and a ceiling on all rewards (or inf)."""
        problem = self._problem
        tail, head = map(as_ints, np.nonzero(usable))
        first = np.searchsorted(tail, np.arange(len(usable) + 1))
        arcs = Adjacency(first, head, problem.cost[tail, head])
        room = min(self._labels // len(prices), _ROOM_PER_WIDTH * width)
        state = labelling.new_state(arcs, problem.deadline, neighbours, prices, width, room)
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

    def _offer(self, prices: Floats, walks: list[Ints], ceiling: float) -> Offer:
        """Skip repeated visits. Off a metric that can make a stop late, so split as well."""
        paths = [np.array(list(dict.fromkeys(walk.tolist()))) for walk in walks]
        routes = [route for path in paths for route in self._problem.split(path)]
        most = max(prices.max(), *(prices[route].sum() for route in routes))
        return Offer([[(1.0, Column(route))] for route in routes], most, ceiling)

    def _forbid_returns(self, walks: list[Ints]) -> bool:
        """Let the sites between two visits to a stop remember it; tell whether any is new."""
        before = self._remembers.sum()
        for walk in walks:
            last_visit: dict[int, int] = {}
            for position, stop in enumerate(walk[: 2 * len(self._remembers)].tolist()):
                between = walk[last_visit.get(stop, position) + 1 : position]
                with_room = self._remembers[between].sum(axis=1) < MAX_NEIGHBOURS
                self._remembers[between[with_room], stop] = True
                last_visit[stop] = position
        return bool(self._remembers.sum() > before)


def _ranks(table: Floats) -> Ints:
    """Return the rank of each entry in its row."""
    return np.argsort(np.argsort(table, kind="stable"), kind="stable")
