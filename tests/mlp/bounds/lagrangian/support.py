"""Inputs that make the Lagrangian bound work hard, and a check of all that it reports."""

import math
import random
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

from mlp.bounds.lagrangian.task import lagrangian_task
from mlp.core.tasks import Best
from tests.brute_force import Case, latency
from tests.cases import at_most, dispatch_of

WEIGHTS = {
    "unit": lambda rng: 1,
    "small": lambda rng: rng.randint(0, 3),
    "tenths": lambda rng: rng.randint(1, 4) / 10,
    "real": lambda rng: rng.uniform(0.2, 3),
    "wild": lambda rng: 10 ** rng.uniform(-7, 7),
}


def clustered_case(seed, stops, vehicles=1, weights="unit", *, plain=False):
    """Stops in clumps, where paths like to circle. Unless `plain`, with a random mix of features.

    Serving the stops in the order of their numbers, all by the first vehicle, is always possible.
    """
    rng = random.Random(seed)

    def sometimes():
        return not plain and rng.random() < 0.35

    centres = [complex(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(1 + stops // 3)]
    points = [
        rng.choice(centres) + rng.gauss(0, 6) + 6j * rng.gauss(0, 1) for _ in range(stops + 1)
    ]
    whole, skewed, gaps, waits, own = (sometimes() for _ in range(5))
    distance = [[abs(a - b) for b in points] for a in points]
    for u, v in np.ndindex(stops + 1, stops + 1):
        distance[u][v] *= rng.uniform(0.3, 2) if skewed else 1
        distance[u][v] = round(distance[u][v]) if whole or plain else distance[u][v]
        if gaps and v not in (0, u, u + 1) and rng.random() < 0.4:
            distance[u][v] = math.inf
    others = [
        (rng.randint(0, stops), rng.randint(0, 30)) if own else (0, 0) for _ in range(vehicles)
    ]
    return Case(
        distance,
        weight={stop: WEIGHTS[weights](rng) for stop in range(1, stops + 1)},
        service={stop: rng.randint(0, 20) * waits for stop in range(1, stops + 1)},
        fleet=[(0, others[0][1]), *others[1:]],
        closed=sometimes(),
    )


def clustered_cases(vehicles, weights=tuple(WEIGHTS)):
    arguments = st.integers(0, 10**6), st.integers(6, 9), vehicles, st.sampled_from(weights)
    return st.builds(clustered_case, *arguments)


def optimum_by_subsets(case):
    """Faster than trying every order, and as independent of the library."""
    stops = list(case.weight)
    subsets = [frozenset(s) for size in range(len(stops) + 1) for s in combinations(stops, size)]
    costs = {vehicle: _route_costs(case, subsets, *vehicle) for vehicle in set(case.fleet)}
    best = costs[case.fleet[0]]
    for vehicle in case.fleet[1:]:
        own = costs[vehicle]
        best = {s: min(own[t] + best[s - t] for t in subsets if t <= s) for s in subsets}
    return best[subsets[-1]]


def _route_costs(case, subsets, start, available):
    def priced(time, rate):
        return rate * time if time < math.inf else math.inf

    def onward(here, left):
        if not left:
            return case.distance[here][start] if case.closed else 0
        rate = sum(case.weight[stop] for stop in left) + case.closed
        legs = {stop: case.distance[here][stop] + case.service[stop] for stop in left}
        return min(priced(legs[stop], rate) + rest[stop, left - {stop}] for stop in left)

    rest, costs = {}, {frozenset(): 0}
    for left in subsets:
        rest |= {(stop, left): onward(stop, left) for stop in case.weight if stop not in left}
        if left:
            rate = sum(case.weight[stop] for stop in left) + case.closed
            costs[left] = rate * available + onward(start, left)
    return costs


def poor_start(problem):
    """A `Best` whose first vehicle serves every stop, in the order of their numbers."""
    best = Best(problem)
    best.offer([problem.stops] + [problem.stops[:0]] * (problem.vehicle_count - 1))
    return best


def assert_proves(case, optimum, *, prove=True, best_of=poor_start):
    """Run the task to its end: no bound on the way is too high, and the optimum is found."""
    dispatch = dispatch_of(case)
    problem = dispatch.problem()
    best = best_of(problem)
    for work in lagrangian_task(problem, best, prove=prove):
        assert work >= 0
        assert at_most(best.lower_bound, optimum)
    assert best.solved
    assert math.isclose(latency(case, dispatch.labelled(best.routes)), optimum, rel_tol=1e-9)
