"""The best route through every set of stops under windows and shifts, or with a cost on travel.

With waiting, the cost of the rest of a route depends on the time, so routes grow forwards. For each
set and last stop, the **front** holds the (time, cost) of the routes that no other beats in both.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.bounds.limits import TooManyLabelsError, loosened
from mlp.core.problem import NOWHERE, Problem
from mlp.core.tasks import Steps

MAX_TIMED_STOPS = 18
TIMED_WORK_PER_PAIR = 16e-9  # For each set and each two stops, if fronts are of the usual size.

_MAX_LABELS = 30_000_000
_TRIALS_PER_SLICE = 500_000
_TRIAL_WORK = 20e-9


class _Trip(NamedTuple):
    """One vehicle and the stops. The start is numbered after them."""

    travel: Floats  # [from, to]
    last_leg: Floats
    weight: Floats
    service: Floats
    opens: Floats
    closes: Floats
    shift_end: float
    return_weight: float
    distance_cost: float


class _Fronts(NamedTuple):
    """Labels, by set and then by last stop. Label 0 is the empty route."""

    first: Ints32  # Set s has the labels first[s] … first[s + 1] − 1.
    stop: Ints32
    parent: Ints32
    time: Floats
    cost: Floats
    whole: Floats  # For each set, the cost of its best route, with the way to the end,
    best: Ints32  # and that route's label.


class TimedRoutes:
    """Routes through sets of `stops`. Bit i of a set stands for stops[i]."""

    def __init__(self, problem: Problem, stops: Ints) -> None:
        self.problem, self.stops = problem, stops

    def costs(self, vehicle: int, allowed: Bools) -> Steps[Floats]:
        """Return the cost of the vehicle's best route through each set; inf unless `allowed`."""
        return (yield from self._fill(vehicle, allowed)).whole

    def route(self, vehicle: int) -> Steps[Ints]:
        """Return the vehicle's best route through all of `stops`."""
        fronts = yield from self._fill(vehicle, np.ones(1 << len(self.stops), bool))
        label, order = fronts.best[-1], []
        while label:
            order.append(fronts.stop[label])
            label = fronts.parent[label]
        return self.stops[order[::-1]]

    def _fill(self, vehicle: int, allowed: Bools) -> Steps[_Fronts]:
        problem, stops, end = self.problem, self.stops, self.problem.end[vehicle]
        trip = _Trip(
            travel=as_floats(problem.matrix[np.ix_([*stops, problem.start[vehicle]], stops)]),
            last_leg=np.zeros(len(stops)) if end == NOWHERE else problem.matrix[stops, end],
            weight=problem.weight[stops],
            service=problem.service[stops],
            opens=problem.tw_early[stops],
            closes=loosened(problem, problem.tw_late[stops]),
            shift_end=float(loosened(problem, problem.shift_end)[vehicle]),
            return_weight=float(problem.return_weight),
            distance_cost=float(problem.distance_cost),
        )
        room = min(_MAX_LABELS, 3 * int(np.prod(np.arange(1.0, len(stops) + 1))))  # All orders.
        stop, parent = np.empty((2, room), np.int32)
        time, cost = np.empty((2, room))
        first, best = np.zeros((2, len(allowed) + 1), np.int32)
        fronts = _Fronts(first, stop, parent, time, cost, np.zeros(len(allowed)), best[:-1])
        first[1], stop[0], time[0], cost[0] = 1, len(stops), problem.available[vehicle], 0.0
        served = 1
        while served < len(allowed):
            served, trials = _fill_fronts(trip, allowed, fronts, served)
            if served < 0:
                raise TooManyLabelsError
            yield _TRIAL_WORK * trials
        return fronts


@borrowing_kernel
def _fill_fronts(trip: _Trip, allowed: Bools, fronts: _Fronts, served: int) -> tuple[int, int]:
    """Fill sets from `served` on, for a slice. Return the next (−1 if out of room) and the work."""
    trials = 0
    while served < len(allowed) and trials < _TRIALS_PER_SLICE:
        size: int = fronts.first[served]
        for stop in range(len(trip.weight) if allowed[served] else 0):
            if not served >> stop & 1:
                continue
            others, front = served ^ (1 << stop), size
            for label in range(fronts.first[others], fronts.first[others + 1]):
                travel = trip.travel[fronts.stop[label], stop]
                begins = max(fronts.time[label] + travel, trip.opens[stop])
                done = begins + trip.service[stop]
                if travel < np.inf and begins <= trip.closes[stop] and done <= trip.shift_end:
                    if size == len(fronts.time):
                        return -1, trials
                    cost = (
                        fronts.cost[label] + trip.weight[stop] * done + trip.distance_cost * travel
                    )
                    size = _add_to_front(fronts, front, size, done, cost, label)
            for label in range(front, size):
                fronts.stop[label] = stop
            trials += fronts.first[others + 1] - fronts.first[others]
        fronts.first[served + 1] = size
        _close_routes(trip, fronts, served)
        served += 1
        trials += len(trip.weight)
    return served, trials


@borrowing_kernel
def _add_to_front(
    fronts: _Fronts, front: int, size: int, time: float, cost: float, parent: int
) -> int:
    """Add a label to those from `front` up to `size`, unless one beats it; return the new size."""
    for label in range(front, size):
        if fronts.time[label] <= time and fronts.cost[label] <= cost:
            return size
    kept = front
    for label in range(front, size):
        if fronts.time[label] < time or fronts.cost[label] < cost:
            fronts.time[kept], fronts.cost[kept] = fronts.time[label], fronts.cost[label]
            fronts.parent[kept] = fronts.parent[label]
            kept += 1
    fronts.time[kept], fronts.cost[kept], fronts.parent[kept] = time, cost, parent
    return kept + 1


@borrowing_kernel
def _close_routes(trip: _Trip, fronts: _Fronts, served: int) -> None:
    fronts.whole[served] = np.inf
    for label in range(fronts.first[served], fronts.first[served + 1]):
        travel = trip.last_leg[fronts.stop[label]]
        arrival = fronts.time[label] + travel
        if travel < np.inf and arrival <= trip.shift_end:
            cost = fronts.cost[label] + trip.return_weight * arrival + trip.distance_cost * travel
            if cost < fronts.whole[served]:
                fronts.whole[served], fronts.best[served] = cost, label
