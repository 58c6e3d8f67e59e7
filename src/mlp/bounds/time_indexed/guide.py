"""What the best routes known say about the scale of times and costs. No bound depends on it."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.core import pricing
from mlp.core.problem import Problem, Routes


@dataclass(frozen=True)
class Guide:
    """The routes, one entry for each stop. The clock is read in the middle of each service."""

    time: Floats
    previous: Ints  # The stop before, counting from 0; −1 at the first of a route.
    leg: Floats  # The time since the stop before; a first leg counts as at most an average one.
    waiting: Floats  # The weight that waits on its vehicle during that leg.
    delay_cost: Floats  # What the stop's service, and half of its two legs, cost the others.
    last_finish: float
    cost: float  # Their latency.

    def weight_waiting(self, times: Floats) -> Floats:
        """Return the weight that waits on all vehicles together at each of `times`."""
        after = np.zeros(len(self.time))
        after[self.previous[self.previous >= 0]] = self.waiting[self.previous >= 0]
        order = np.argsort(self.time)
        left = np.append(np.cumsum((self.waiting - after)[order][::-1])[::-1], 0.0)
        waiting: Floats = left[np.searchsorted(self.time[order], times)]
        return waiting


def follow(problem: Problem, routes: Routes) -> Guide:
    """Drive feasible routes, and note what each stop sees."""
    time, leg, waiting, delay_cost = np.zeros((4, problem.stop_count))
    previous = np.full(problem.stop_count, -1)
    schedule = pricing.schedule(problem, routes)
    used = [
        (route, finish) for route, finish in zip(routes, schedule.times, strict=True) if len(route)
    ]
    for route, finish in used:
        stops = route - 1
        time[stops] = finish - problem.service[route] / 2
        leg[stops] = np.diff(time[stops], prepend=0.0)
        previous[stops[1:]] = stops[:-1]
        waiting[stops] = np.cumsum(problem.weight[route][::-1])[::-1] + problem.return_weight
    if (later := previous >= 0).any():
        leg[~later] = np.minimum(leg[~later], leg[later].mean())
    for route, _ in used:
        stops, service = route - 1, problem.service[route]
        travel = np.maximum(leg[stops] - (service + np.append(0.0, service[:-1])) / 2, 0.0)
        travel_cost = travel * waiting[stops]
        delay_cost[stops] = service * (waiting[stops] - problem.weight[route])
        delay_cost[stops] += (travel_cost + np.append(travel_cost[1:], 0.0)) / 2
    last_finish = max(float(finish[-1]) for _, finish in used)
    return Guide(time, previous, leg, waiting, delay_cost, last_finish, schedule.latency)
