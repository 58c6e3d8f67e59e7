"""Regret-bounded routing by trying every route. It shares no code with the library."""

import math
from functools import cache
from itertools import permutations

import numpy as np

import mlp


def regrets(case, stops):
    """How much later than directly each stop of a route is reached."""
    here, time, late = 0, 0, []
    for stop in stops:
        time += case.distance[here][stop]
        late.append(time - case.distance[0][stop])
        here, time = stop, time + case.service[stop]
    return late


def feasible_sets(case, limit):
    return {
        frozenset(route)
        for count in range(1, len(case.weight) + 1)
        for route in permutations(case.weight, count)
        if max(regrets(case, route)) <= limit
    }


def fewest_routes(case, limit):
    feasible = feasible_sets(case, limit)

    @cache
    def fewest(left):
        if not left:
            return 0
        first = min(left)
        options = (1 + fewest(left - part) for part in feasible if first in part and part <= left)
        return min(options, default=math.inf)

    return fewest(frozenset(case.weight))


def town(count, seed=0, **work):
    """Stops at whole coordinates round a root in the middle, with Manhattan distances."""
    points = np.random.default_rng(seed).integers(-100, 100, (count + 1, 2))
    points[0] = 0
    return mlp.Instance.from_points(points, metric="manhattan", **work), points


def assert_on_time(points, routes, limit):
    assert sorted(stop for route in routes for stop in route[1:]) == list(range(1, len(points)))
    for route in routes:
        times = np.abs(np.diff(points[route], axis=0)).sum(axis=1).cumsum()
        assert route[0] == 0
        assert np.all(times <= np.abs(points[route[1:]]).sum(axis=1) + limit)
