"""Local search on trees of any size, by moves of whole subtrees.

Each pass finds the best move of every trip of a route: to postpone it, bring it forward, or merge
it with another. It makes many of them at once, and then reorders all trips by Smith's rule. Moves
interfere, so a pass that gains nothing is tried again with fewer, down to the single best.
"""

import math

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Steps, Task, in_slices
from mlp.search.tree.moves import Moves, drop_nested, find_moves, rearranged
from mlp.search.tree.smith import depth_first, smith_routes
from mlp.search.tree.trips import Trips, served_order, sweep_work, unfold, walk_latency
from mlp.trees.skeleton import Skeleton, vehicle_skeleton

_LEAST_GAIN = 1e-7  # A pass that gains a smaller share of the latency counts as fruitless.
_FRUITLESS_PASSES = 6
_THINNING = 4
_TRIPS_PER_NODE = 6  # With `_SPARE_TRIPS`, the most that a route may unfold into.
_SPARE_TRIPS = 20_000
_TRIPS_PER_SLICE = 200_000


def subtree_task(problem: Problem, best: Best, seed: int) -> Task:
    """Improve each of `best`'s routes on `problem.tree`, until no move of a subtree gains."""
    return in_slices(_improve_routes(problem, best, np.random.default_rng(seed)))


def _improve_routes(problem: Problem, best: Best, random: np.random.Generator) -> Task:
    assert problem.tree is not None
    if best.routes is None:
        best.offer(smith_routes(problem))
    assert best.routes is not None
    routes, pricing = list(best.routes), sweep_work(problem.stop_count)
    since_offer = 0.0  # An offer prices all the routes, so it waits for as much other work.
    for vehicle, route in enumerate(routes):
        if len(route) < 2:
            continue
        search = _Search(vehicle_skeleton(problem, vehicle, route), problem.return_weight, random)
        yield sweep_work(len(problem.tree.parent))
        reported = math.inf
        for work in search.improve(route):
            yield work
            since_offer += work
            if search.latency < reported and since_offer >= pricing:
                routes[vehicle], reported = search.route(), search.latency
                yield sweep_work(len(route))
                best.offer(routes)
                since_offer = 0.0
                yield pricing
        routes[vehicle] = search.route()
    best.offer(routes)


class _Search:
    """The search on one vehicle's skeleton."""

    trips: Trips  # Of the best route, once `latency` is finite.

    def __init__(
        self, skeleton: Skeleton, return_weight: float, random: np.random.Generator
    ) -> None:
        self.skeleton, self.return_weight, self.random = skeleton, return_weight, random
        self.latency = math.inf
        self.share = 1.0  # Of the moves found, those that the last pass made.

    def route(self) -> Ints:
        return self.skeleton.route(served_order(self.trips))

    def improve(self, route: Ints) -> Task:
        skeleton = self.skeleton
        node = np.zeros(int(route.max()) + 1, np.int64)
        node[skeleton.stops] = skeleton.node
        if not (yield from self._try(node[route])):  # The route wanders too much to unfold.
            yield from self._try(depth_first(skeleton.parent, skeleton.length, skeleton.weight))
        fruitless, side = 0, 1
        while fruitless < _FRUITLESS_PASSES:
            before = self.latency
            yield from self._pass(side)
            fruitless = 0 if self.latency < before * (1 - _LEAST_GAIN) else fruitless + 1
            side = -side

    def _pass(self, side: int) -> Task:
        """Move trips to later (`side` 1) or earlier (−1) moments."""
        moved, host = yield from self._gainful_moves(side)
        self.share = min(1.0, 2 * self.share)
        while True:
            count = math.ceil(self.share * len(moved))
            order = yield from rearranged(self.trips, moved[:count], host[:count])
            if (yield from self._try(order)) or count <= 1:
                return
            self.share /= _THINNING

    def _gainful_moves(self, side: int) -> Steps[tuple[Ints, Ints]]:
        """Return trips and their hosts, in a random order that favours large gains."""
        trips, count = self.trips, len(self.trips.node)
        marked = self.random.random(count) < count ** -(self.random.random() / 2)
        moves = Moves(np.zeros(count), *np.zeros((3, count), np.int64))
        for first in range(0, count, _TRIPS_PER_SLICE):
            end = min(first + _TRIPS_PER_SLICE, count)
            find_moves(trips, marked, side, moves, first, end)
            yield 2 * sweep_work(end - first)
        drop_nested(trips.parent, moves.gain, np.zeros(count))
        moved = np.flatnonzero(moves.gain > 0)
        moved = moved[np.argsort(-moves.gain[moved] * self.random.random(len(moved)))]
        return moved, moves.host[moved]

    def _try(self, order: Ints) -> Steps[bool]:
        """Adopt the route through the stops among the nodes in `order`, if it is better."""
        skeleton = self.skeleton
        most = _TRIPS_PER_NODE * len(skeleton.parent) + _SPARE_TRIPS
        trips = yield from unfold(
            skeleton, order[skeleton.is_stop[order]], self.return_weight, most
        )
        if trips is None or not (latency := walk_latency(trips, self.return_weight)) < self.latency:
            return False
        self.trips, self.latency = trips, latency
        return True
