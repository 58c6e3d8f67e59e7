"""Turn routes, or a part of them, into a `Layout` for the search, and its answer back into routes.

The stops that are left out stay together in *blocks*. A block becomes two tied visits, its *entry*
and its *exit*, which share its weight so that it costs just what it did, in either direction.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from mlp.core.features import CAPACITY
from mlp.core.problem import Problem, Routes
from mlp.search.local.loads import Loads
from mlp.search.local.stretches import Layout
from mlp.search.rounding import loosened

_Legs = Callable[[Ints, Ints], Floats]  # The distance from each source site to its target.


class PricedRoute(NamedTuple):
    """One vehicle's route with its legs, which on a graph take a search each to find again."""

    vehicle: int
    sites: Ints
    legs: Floats  # The length of the leg into each stop, and then of the way home (0 if none).

    def objective(self, problem: Problem) -> float:
        """Return what `mlp.core.pricing` would."""
        if not len(self.sites):
            return 0.0
        steps = self.legs[:-1] + problem.service[self.sites]
        times = problem.available[self.vehicle] + np.cumsum(steps)
        home = problem.return_weight * (times[-1] + self.legs[-1])
        driving = problem.distance_cost * self.legs.sum()
        return float((times * problem.weight[self.sites]).sum() + home + driving)


class Subproblem:
    """Some vehicles' routes, each cut before the stops that `cuts` marks (its first at least).

    The visits are numbered as `Layout` wants them: the stops that are free or end a block, in the
    order of the routes, and then each vehicle's start and end.
    """

    def __init__(self, problem: Problem, routes: list[PricedRoute], cuts: list[Bools]) -> None:
        self.problem, self._routes = problem, routes
        self._vehicles = as_ints([route.vehicle for route in routes])
        # The routes end to end: the site at each position, and the leg into it.
        self._sites = np.concatenate([route.sites for route in routes])
        self._legs = np.concatenate([route.legs[:-1] for route in routes])
        self._is_first = np.concatenate(cuts)  # Of its block; a free stop is first and last.
        is_last = np.roll(self._is_first, -1)
        self._position = np.flatnonzero(self._is_first | is_last)  # Of each visit to a stop.
        self._count = len(self._position)
        self._entries = np.flatnonzero(~is_last[self._position])  # A block's exit is entry + 1.

        depots = np.repeat(problem.start[self._vehicles], 2)
        self.site = np.append(self._sites[self._position], depots)  # Of each visit.
        route_ends = np.searchsorted(self._position, np.cumsum([len(cut) for cut in cuts]))
        self.order = self._with_depots(np.arange(self._count), route_ends)  # As the routes have it.
        self._tied = np.full(len(self.site), -1)
        self._tied[self._entries], self._tied[self._entries + 1] = self._entries + 1, self._entries

    def _with_depots(self, visits: Ints, route_ends: Ints) -> Ints:
        """Put its start before each route of `visits`, and its end after it."""
        boundaries = np.repeat(np.append(0, route_ends), 2)[1:-1]
        return np.insert(visits, boundaries, np.arange(self._count, len(self.site)))

    def layout(self, distances: Floats) -> Layout:
        """Use up the distances among `site`, which may forbid or overprice legs not in use."""
        problem, count, symmetric = self.problem, self._count, self.problem.network.symmetric
        starts, entries = np.arange(count, len(self.site), 2), self._entries
        ends, exits = starts + 1, entries + 1
        if not problem.returns:
            distances[:, ends] = 0.0
        self._enter_legs_in_use(distances)
        travel, half_service = distances, problem.service[self.site] / 2
        if half_service.any():
            travel += half_service[:, None] + half_service
        weight = problem.weight[self.site]
        # Nobody waits, so a route's length is its end time less its start time and its services.
        weight[ends] = end_weight = problem.return_weight + problem.distance_cost
        duration, weight[entries], weight[exits] = self._sum_up_blocks()
        travel[entries, exits] = duration
        travel[exits, entries] = duration if symmetric else np.inf
        # A vehicle that never leaves must cost nothing, however late it is available. So the leg
        # from its start straight to its end sets its clock back, until only the distance cost of
        # its start time is left: a constant, which the vehicles that leave pay too.
        available = problem.available[self._vehicles]
        travel[starts, ends] = -available * (1 - problem.distance_cost / (end_weight or 1))
        loads = self._loads(ends) if CAPACITY in problem.features and len(ends) > 1 else None
        return Layout(travel, half_service, weight, self._tied, available, count, symmetric, loads)

    def _loads(self, ends: Ints) -> Loads:
        """A block's whole demand is at its entry."""
        problem, size = self.problem, len(self.site)
        demand, capacity = np.zeros(size), np.full(size, np.inf)
        pieces = np.add.reduceat(problem.demand[self._sites], np.flatnonzero(self._is_first))
        demand[np.flatnonzero(self._is_first[self._position])] = pieces
        capacity[ends] = loosened(problem, problem.capacity[self._vehicles])
        return Loads(demand, capacity, ends, np.zeros(size), np.zeros(1))

    def _sum_up_blocks(self) -> tuple[Floats, Floats, Floats]:
        """Return each block's duration, and the weights of its entry and its exit.

        Timed from its entry, a block has some latency. The weight latency / duration at the exit
        costs just that, and the rest of the weight, at the entry, costs what the reversal does.
        """
        service, weight = self.problem.service[self._sites], self.problem.weight[self._sites]
        time = np.cumsum(self._legs + service) - service / 2
        first, last = self._position[self._entries], self._position[self._entries + 1]
        pieces = np.flatnonzero(self._is_first)  # Blocks and free stops.
        blocks = np.searchsorted(pieces, first)
        total = np.add.reduceat(weight, pieces)[blocks]
        latency = np.add.reduceat(weight * time, pieces)[blocks] - total * time[first]
        duration = time[last] - time[first]
        at_exit = np.clip(latency / np.where(duration > 0, duration, np.inf), 0.0, total)
        return duration, total - at_exit, at_exit

    def _enter_legs_in_use(self, distances: Floats) -> None:
        count, order = self._count, self.order
        into = np.zeros(len(order))
        into[:count] = self._legs[self._position]
        into[count + 1 :: 2] = [route.legs[-1] for route in self._routes]
        distances[order[:-1], order[1:]] = into[order[1:]]
        if self.problem.network.symmetric:
            onward = np.flatnonzero(order < count)
            distances[order[onward], order[onward - 1]] = into[order[onward]]

    def _paths(self, order: Ints) -> list[Ints]:
        """Split an order of the visits into each vehicle's, from its start to its end."""
        return np.split(order, np.flatnonzero(order >= self._count)[2::2])

    def routes_of(self, order: Ints) -> Routes:
        """Return each vehicle's stops in an order of the visits. There must be no blocks."""
        return [self.site[path[1:-1]] for path in self._paths(order)]

    def order_of(self, routes: Routes) -> Ints:
        """Undo `routes_of`."""
        visit = np.zeros(len(self.problem.node), np.int64)
        visit[self._sites] = np.arange(self._count)
        return self._with_depots(visit[np.concatenate(routes)], np.cumsum(list(map(len, routes))))

    def priced_routes_of(self, order: Ints, legs: _Legs) -> list[PricedRoute]:
        """Return the routes for an order of the visits; `legs` prices those between blocks."""
        paths = zip(self._vehicles.tolist(), self._paths(order), strict=True)
        return [self._expanded(vehicle, path, legs) for vehicle, path in paths]

    def _expanded(self, vehicle: int, path: Ints, legs: _Legs) -> PricedRoute:
        """Put the blocks back into one route, given from its start to its end."""
        gaps = np.flatnonzero(self._tied[path[:-1]] != path[1:])  # The legs outside blocks.
        between = np.zeros(len(gaps))
        driven = gaps if self.problem.returns else gaps[:-1]
        between[: len(driven)] = legs(self.site[path[driven]], self.site[path[driven + 1]])
        # Each piece between two gaps is a run of old positions, taken forwards or backwards.
        entry, leave = self._position[path[gaps[:-1] + 1]], self._position[path[gaps[1:]]]
        sizes, direction = np.abs(leave - entry) + 1, np.where(leave < entry, -1, 1)
        new_entry, step = np.cumsum(sizes) - sizes, np.repeat(direction, sizes)
        old = np.repeat(entry - direction * new_entry, sizes) + step * np.arange(len(step))
        # Going backwards, the leg into a stop is the one that led out of it.
        lengths = np.append(self._legs.take(old + (step < 0), mode="clip"), between[-1])
        lengths[new_entry] = between[:-1]
        return PricedRoute(vehicle, self._sites[old], lengths)


def priced_route(problem: Problem, vehicle: int, route: Ints, legs: _Legs) -> PricedRoute:
    """Return a route with its legs."""
    path, lengths = problem.path(vehicle, route), np.zeros(len(route) + 1)
    lengths[: len(path) - 1] = legs(path[:-1], path[1:])
    return PricedRoute(vehicle, route, lengths)


def whole_problem(
    problem: Problem, routes: Routes, vehicles: list[int]
) -> tuple[Subproblem, Layout]:
    """Return the subproblem in which every stop of these vehicles is free, on `problem.matrix`."""
    table = problem.matrix  # Once it is built, `problem.legs` reads it.
    priced = [priced_route(problem, v, routes[v], problem.legs) for v in vehicles]
    whole = Subproblem(problem, priced, [np.ones(len(route.sites), bool) for route in priced])
    return whole, whole.layout(table[np.ix_(whole.site, whole.site)])
