"""Feasible inputs whose limits bind, and a check of all that a bound reports on them."""

import math
import random

from hypothesis import strategies as st

from mlp.core.tasks import Best
from tests import brute_force
from tests.cases import at_most, dispatch_of
from tests.mlp.bounds.lagrangian.support import WEIGHTS, clustered_case


def limited_case(seed, stops, vehicles, names, weights="unit"):
    """Return a clustered case with these limits, and a poor plan that keeps them."""
    rng, case = random.Random(seed), clustered_case(seed, stops, vehicles, weights)
    fleet, nodes = range(vehicles), range(stops + 1)
    if "ends" in names:
        case.ends = [rng.choice([None, 0, rng.choice(nodes)]) for _ in fleet]
    if "distance_cost" in names:
        case.distance_cost = rng.choice([1, 3, 0.25])
    if "tw_early" in names:
        case.tw_early = {stop: rng.randint(0, 150) for stop in case.weight if rng.random() < 0.7}
    if "penalty" in names:
        most = rng.choice([100, 400, 10**9])
        case.penalty = {stop: rng.randint(0, most) for stop in case.weight if rng.random() < 0.7}
    order = rng.sample(list(case.weight), stops)
    plan, done = [order[vehicle::vehicles] for vehicle in fleet], {}
    for vehicle, route in enumerate(plan):
        start = case.fleet[vehicle][0]
        end = start if not case.ends or case.ends[vehicle] is None else case.ends[vehicle]
        for here, there in zip([start, *route], [*route, end], strict=True):
            if case.distance[here][there] == math.inf:
                case.distance[here][there] = 50
        length = brute_force.drive(case, vehicle, route, done)[1]
        if "shift_end" in names and route:
            way_home = case.distance[route[-1]][end] * bool(case.closed or case.ends)
            case.shift_end[vehicle] = done[route[-1]] + way_home + rng.choice([0, length // 4])
    if "tw_late" in names:
        slack = {stop: rng.choice([0, 20, 100]) for stop in order if rng.random() < 0.7}
        begins = {stop: done[stop] - case.service[stop] + slack[stop] for stop in slack}
        case.tw_late = {stop: max(begins[stop], case.tw_early.get(stop, 0)) for stop in begins}
    if "capacity" in names:
        unit = rng.choice([1, 1, 1000, 0.37])
        case.demand = {stop: rng.choice([0, 1, 2, 5, 9]) * unit for stop in order}
        loads = [sum(map(case.demand.get, route)) for route in plan]
        case.capacity = dict(enumerate(rng.choice([loads, [max(loads)] * vehicles])))
    if "skills" in names:
        case.vehicle_skills = {vehicle: {rng.choice("ab"), rng.choice("abc")} for vehicle in fleet}
        for vehicle, route in enumerate(plan):
            held = sorted(case.vehicle_skills[vehicle])
            case.skills |= {stop: {rng.choice(held)} for stop in route if rng.random() < 0.6}
    return case, [[start, *route] for (start, _), route in zip(case.fleet, plan, strict=True)]


def limited_cases(names, always=(), vehicles=(1, 2, 2, 3)):
    mixes = st.sets(st.sampled_from(names), min_size=not always).map(lambda mix: {*mix, *always})
    sizes, weights = st.sampled_from([1, 4, 5, 6, 6]), st.sampled_from(["unit", *WEIGHTS])
    return st.builds(
        limited_case, st.integers(0, 10**6), sizes, st.sampled_from(vehicles), mixes, weights
    )


def assert_proves(task, case, plan):
    """Run a task from the plan: no bound on the way is too high, and the optimum is found."""
    dispatch, optimum = dispatch_of(case), brute_force.optimum(case)
    best = Best(dispatch.problem())
    assert best.offer(dispatch.indexed(plan))
    for work in task(best.problem, best):
        assert work >= 0
        assert at_most(best.lower_bound, optimum)
    assert best.solved
    found = brute_force.objective(case, dispatch.labelled(best.routes))
    assert math.isclose(found, optimum, rel_tol=1e-9)
