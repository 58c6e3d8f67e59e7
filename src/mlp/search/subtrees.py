"""Local search on trees of any size, by moves of whole subtrees.

Each pass finds the best move of every trip of a route: to postpone it, bring it forward, or merge
it with another. It makes many of them at once, and then reorders all trips by Smith's rule. Moves
interfere, so a pass that gains nothing is tried again with fewer, down to the single best.
"""

from collections.abc import Generator

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.skeleton import Skeleton, vehicle_skeleton
from mlp.problem import Problem
from mlp.search.smith import depth_first, smith_routes
from mlp.search.subtree_moves import drop_nested, find_moves, no_moves, rearranged
from mlp.search.subtree_trips import Trips, served_order, unfold, walk_latency
from mlp.tasks import Best, Task

_LEAST_GAIN = 1e-7  # A pass that gains a smaller share of the latency counts as fruitless.
_FRUITLESS_PASSES = 6
_THINNING = 4
_TRIPS_PER_SLICE = 200_000
_WORK_PER_STEP = 100e-6
_WORK_PER_TRIP = 100e-9  # Of each step of a pass: finding moves, making them, unfolding, pricing.
_WORK_PER_PLACE = 30e-9


def subtree_task(problem: Problem, best: Best, seed: int) -> Task:
    """Improve each of `best`'s routes on `problem.tree`, until no move of a subtree gains."""
    assert problem.tree is not None
    if best.routes is None:
        best.offer(smith_routes(problem))
    assert best.routes is not None
    random, routes = np.random.default_rng(seed), list(best.routes)
    unoffered = 0.0  # Pricing all routes takes a while, so offers wait for as much other work.
    for vehicle, route in enumerate(routes):
        if len(route) < 2:
            continue
        skeleton = vehicle_skeleton(problem, vehicle, route)
        yield len(problem.tree.parent) * _WORK_PER_PLACE
        for work, order in _Search(skeleton, problem.closed, random).improve(route):
            unoffered += work
            if order is not None:
                routes[vehicle] = skeleton.route(order)
                if unoffered >= (pricing := _work(problem.stop_count)):
                    best.offer(routes)
                    work, unoffered = work + pricing, 0.0
            yield work
    best.offer(routes)


def _work(count: int) -> float:
    return _WORK_PER_STEP + count * _WORK_PER_TRIP


# Yields its work, each time with a better order of the stops' nodes or None.
_Progress = tuple[float, Ints | None]


class _Search:
    """The search on one vehicle's skeleton."""

    trips: Trips

    def __init__(self, skeleton: Skeleton, closed: bool, random: np.random.Generator) -> None:
        self.skeleton, self.closed, self.random = skeleton, closed, random
        self.latency = np.inf
        self.share = 1.0  # Of the moves found, those that the next pass makes.

    def improve(self, route: Ints) -> Generator[_Progress, None, None]:
        skeleton = self.skeleton
        node = np.zeros(int(route.max()) + 1, np.int64)
        node[skeleton.stops] = skeleton.node
        if not (yield from self._try(node[route])):  # The route wanders too much to unfold.
            yield from self._try(depth_first(skeleton.parent, skeleton.length, skeleton.weight))
        yield from self._try(rearranged(self.trips, route[:0], route[:0]))
        fruitless, side = 0, 1
        while fruitless < _FRUITLESS_PASSES:
            before = self.latency
            yield from self._pass(side)
            fruitless = 0 if self.latency < before * (1 - _LEAST_GAIN) else fruitless + 1
            side = -side

    def _pass(self, side: int) -> Generator[_Progress, None, None]:
        trips, count = self.trips, len(self.trips.node)
        marked = self.random.random(count) < count ** -(self.random.random() / 2)
        moves = no_moves(count)
        for first in range(0, count, _TRIPS_PER_SLICE):
            end = min(first + _TRIPS_PER_SLICE, count)
            find_moves(trips, marked, side, moves, first, end)
            yield _work(end - first), None
        drop_nested(trips.parent, moves.gain, np.zeros(count))
        moved = np.flatnonzero(moves.gain > 0)
        moved = moved[np.argsort(-moves.gain[moved] * self.random.random(len(moved)))]
        self.share = min(1.0, 2 * self.share)
        while len(chosen := moved[: int(np.ceil(self.share * len(moved)))]):
            order = rearranged(trips, chosen, moves.host[chosen])
            yield _work(count), None
            if (yield from self._try(order)):
                return
            if len(chosen) == 1:
                self.share = 1.0
                return
            self.share /= _THINNING

    def _try(self, order: Ints) -> Generator[_Progress, None, bool]:
        """Adopt the route through the stops among the nodes in `order`, if it is better."""
        order = order[self.skeleton.is_stop[order]]
        trips = unfold(self.skeleton, order, self.closed)
        yield _work(len(order if trips is None else trips.node)), None
        if trips is None or not (latency := walk_latency(trips, self.closed)) < self.latency:
            return False
        self.trips, self.latency = trips, latency
        yield _work(len(order)), served_order(trips)
        return True
