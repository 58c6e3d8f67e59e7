"""The optimum of any small problem, by a dynamic program over sets of stops.

A leg delays every stop that its vehicle has yet to serve, so the cost of the rest of a route
depends only on that set and on where the vehicle is. One table, filled in O(2ⁿ n²), therefore
gives the best route through every set. Windows, shifts and a cost on travel need the fronts of
`mlp.exact.timed_routes` in its place. `mlp.exact.sharing` then gives each vehicle a set that it may
serve, and one more "vehicle" takes the stops left out, at their penalties.
In a set, bit i stands for the stop at site i + 1.
"""

import contextlib
import math

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.bounds.limits import TooManyLabelsError, most_loads
from mlp.core.features import DISTANCE_COST, LIMITS, PENALTY, TIME_LIMITS
from mlp.core.margins import safe_bound
from mlp.core.problem import NOWHERE, Problem
from mlp.core.tasks import Best, InfeasibleError, Steps, Task
from mlp.exact.sharing import plain_sharing_work, share_stops, sharing_work, subset_sums
from mlp.exact.timed_routes import (
    MAX_TIMED_STOPS,
    TIMED_WORK_PER_PAIR,
    TimedRoutes,
)

MAX_STOPS = 20
_MAX_TABLE_ENTRIES = 1 << 26  # Sets × vehicles: under 1 GB with the table of routes.
_MAX_SITES = 2000  # Starts need rows of the distance table too.
_SETS_PER_SLICE = 1 << 15
_WORK_PER_PAIR = 1.0e-9  # For each set and each two stops.


def subset_work(problem: Problem) -> float:
    """Estimate the work units of `subset_task`; inf past its limits."""
    count = problem.stop_count
    if (
        count > (MAX_TIMED_STOPS if _is_timed(problem) else MAX_STOPS)
        or len(problem.node) > _MAX_SITES
    ):
        return math.inf
    vehicles = problem.useful_vehicles()
    if len(vehicles) << count > _MAX_TABLE_ENTRIES:
        return math.inf
    homes = len(np.unique(problem.end))
    kinds = len(set(problem.vehicle_kind[vehicles].tolist()))
    tables = (homes * count**2 + kinds * count * 4) * 2.0**count * _WORK_PER_PAIR
    if _is_timed(problem):
        tables = kinds * count**2 * 2.0**count * TIMED_WORK_PER_PAIR
    if PENALTY in problem.features:  # Prices spare nothing if the penalties dwarf the latency.
        return tables + plain_sharing_work(count, len(vehicles) + 1)
    return tables + sharing_work(count, len(vehicles), kinds)


def _is_timed(problem: Problem) -> bool:
    return bool(problem.features & {*TIME_LIMITS, DISTANCE_COST})


def subset_task(problem: Problem, best: Best) -> Task:
    """Offer the optimum and certify it; raise `InfeasibleError` if no routes are feasible.

    It ends with neither if the fronts of a timed problem outgrow memory.
    """
    with contextlib.suppress(TooManyLabelsError):
        yield from _solve(problem, best)


def _solve(problem: Problem, best: Best) -> Task:
    routes = [np.zeros(0, np.int64)] * problem.vehicle_count
    if not problem.stop_count:
        best.offer(routes)
        return
    vehicles = problem.useful_vehicles()
    table_of = TimedRoutes if _is_timed(problem) else RouteTable
    table = table_of(problem, problem.stops)
    cost_of_kind: dict[int, Floats] = {}
    for vehicle in vehicles:
        if (kind := problem.vehicle_kind[vehicle]) not in cost_of_kind:
            cost_of_kind[kind] = yield from table.costs(vehicle, _allowed_sets(problem, vehicle))
    costs = [cost_of_kind[problem.vehicle_kind[vehicle]] for vehicle in vehicles]
    # Penalties come last, so that huge ones swallow no digits while the routes are compared.
    left_out = [subset_sums(problem.penalty[problem.stops])] if PENALTY in problem.features else []
    optimum, shares = yield from share_stops(costs + left_out)
    if math.isinf(optimum):
        raise (yield from _infeasible(problem, costs))
    for vehicle, share in zip(vehicles, shares[: len(vehicles)], strict=True):
        if share:
            stops = _members(share)
            own = table if len(stops) == problem.stop_count else table_of(problem, stops)
            routes[vehicle] = yield from own.route(vehicle)
    best.offer(routes)
    best.certify(safe_bound(problem, optimum), "subset program")


def _members(share: int) -> Ints:
    return np.array([bit + 1 for bit in range(share.bit_length()) if share >> bit & 1], np.int64)


def _allowed_sets(problem: Problem, vehicle: int) -> Bools:
    """Tell for each set whether the vehicle has the skills and the room for it."""
    if not problem.features & LIMITS:
        return np.ones(1 << problem.stop_count, bool)
    skilled = problem.may_serve[problem.vehicle_kind[vehicle]]
    load = subset_sums(np.where(skilled, problem.demand, np.inf)[problem.stops])
    allowed: Bools = np.isfinite(load) & (load <= most_loads(problem)[vehicle])
    return allowed


def _infeasible(problem: Problem, costs: list[Floats]) -> Steps[InfeasibleError]:
    """Blame the stops that lie on no route at all or, failing that, as few as will do."""
    limited = bool(problem.features & LIMITS)
    constraint, how = (None, " within the limits") if limited else ("reachability", "")
    required = np.isinf(problem.penalty[problem.stops])
    needed = int((required << np.arange(len(required))).sum())
    free = {id(cost): np.where(np.isfinite(cost), 0.0, np.inf) for cost in costs}
    sets = np.flatnonzero(np.minimum.reduce([*free.values()]) == 0)
    if blamed := needed & ~int(np.bitwise_or.reduce(sets)):
        complaint = f"cannot be served by any route{how}"
    else:
        missing = subset_sums(as_floats(required))
        _, shares = yield from share_stops([*(free[id(cost)] for cost in costs), missing])
        blamed = needed & shares[-1]
        complaint = f"cannot be served together with all the other stops{how}"
    return InfeasibleError(_members(blamed), complaint, constraint=constraint, proved=True)


class RouteTable:
    """For every set of `stops` and every first stop in it, the least cost after serving that."""

    def __init__(self, problem: Problem, stops: Ints, waiting: Floats | None = None) -> None:
        """`waiting` is the weight that waits while each set is unserved; by default its own."""
        self.problem, self.stops = problem, stops
        waiting = subset_sums(problem.weight[stops]) if waiting is None else waiting
        self.waiting = waiting + problem.return_weight
        self.step = np.array([self._steps_from(stop) for stop in stops.tolist()])
        self.rest = np.empty((len(self.waiting), len(stops)))
        self.home: int | None = None  # The end for which `rest` is filled.

    def _steps_from(self, site: int) -> Floats:
        return as_floats(self.problem.matrix[site, self.stops] + self.problem.service[self.stops])

    def _first_steps(self, vehicle: int) -> Floats:
        start, available = self.problem.start[vehicle], self.problem.available[vehicle]
        return as_floats(self._steps_from(start) + available)

    def _fill(self, vehicle: int) -> Task:
        problem, count = self.problem, len(self.stops)
        home = int(problem.end[vehicle])
        if home == self.home:
            return
        way_home = np.zeros(count) if home == NOWHERE else problem.matrix[self.stops, home]
        way_home[np.isfinite(way_home)] *= problem.return_weight
        members = np.empty(count, np.int64)
        for first, end in self._slices():
            _fill_rest(self.rest, self.step, self.waiting, way_home, members, first, end)
            yield (end - first) * count**2 * _WORK_PER_PAIR
        self.home = home

    def _slices(self) -> list[tuple[int, int]]:
        sets = len(self.waiting)
        firsts = range(0, sets, _SETS_PER_SLICE)
        return [(first, min(first + _SETS_PER_SLICE, sets)) for first in firsts]

    def costs(self, vehicle: int, allowed: Bools) -> Steps[Floats]:
        """Return the latency of the vehicle's best route through each set; inf unless `allowed`."""
        yield from self._fill(vehicle)
        steps, cost = self._first_steps(vehicle), np.zeros(len(self.waiting))
        for first, end in self._slices():
            _fill_costs(self.rest, steps, self.waiting, cost, first, end)
            yield (end - first) * len(steps) * 4 * _WORK_PER_PAIR
        cost[~allowed] = np.inf
        return cost

    def route(self, vehicle: int) -> Steps[Ints]:
        """Return the vehicle's best route through all of `stops`."""
        yield from self._fill(vehicle)
        steps, left, order = self._first_steps(vehicle), len(self.waiting) - 1, []
        while left:
            members = _members(left) - 1
            members = members[np.isfinite(steps[members])]
            totals = steps[members] * self.waiting[left] + self.rest[left, members]
            order.append(int(members[np.argmin(totals)]))
            steps, left = self.step[order[-1]], left ^ (1 << order[-1])
        return self.stops[order]


@borrowing_kernel
def _fill_rest(
    rest: Floats, step: Floats, waiting: Floats, last: Floats, members: Ints, first: int, end: int
) -> None:
    """Fill the table for some sets. `last` is the cost after each stop if it ends the route."""
    for stops in range(first, end):
        size = 0
        for stop in range(len(members)):
            members[size] = stop  # Overwritten unless it is in the set, which spares a branch.
            size += stops >> stop & 1
        for rank in range(size):
            here = members[rank]
            others = stops ^ (1 << here)
            least = np.inf if others else last[here]
            for next_rank in range(size):
                there = members[next_rank]
                if there != here:
                    # A forbidden leg with no weight waiting gives NaN, which is never less.
                    total = step[here, there] * waiting[others] + rest[others, there]
                    least = total if total < least else least
            rest[stops, here] = least


@borrowing_kernel
def _fill_costs(
    rest: Floats, steps: Floats, waiting: Floats, cost: Floats, first: int, end: int
) -> None:
    for stops in range(max(first, 1), end):
        least = np.inf
        for stop in range(len(steps)):
            if stops >> stop & 1:
                total = steps[stop] * waiting[stops] + rest[stops, stop]
                least = total if total < least else least
        cost[stops] = least
