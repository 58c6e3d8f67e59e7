import math
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp.bounds.quick.expanding import expanding_search_bound
from mlp.core import pricing
from mlp.exact.beam.on_tree import beam_task
from mlp.model.dispatch import Dispatch
from mlp.search.tree import subtrees
from mlp.search.tree import trips as subtree_trips
from mlp.search.tree.smith import depth_first, smith_routes
from mlp.search.tree.subtrees import subtree_task
from mlp.trees.skeleton import vehicle_skeleton
from tests import brute_force
from tests.cases import FLOATS, at_most, cases, dispatch_of
from tests.mlp.exact.running import finish

TREES = ["tree", "path"]
search = partial(subtree_task, seed=0)


def result_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def feeder(size, seed=0, reach=8):
    rng = np.random.default_rng(seed)
    lower = np.arange(1, size)
    upper = np.maximum(lower - rng.integers(1, reach, size - 1), 0)
    lengths, weights = rng.integers(1, 100, size - 1), rng.integers(1, 10, size)
    return Dispatch(
        mlp.Instance.from_edges(upper, lower, lengths, 0, node_weight=weights)
    ).problem()


@given(cases(TREES, own_starts=True) | cases(TREES, numbers=FLOATS), st.randoms())
def test_routes_stay_complete_and_get_no_worse(case, random):
    dispatch = dispatch_of(case)
    problem = dispatch.problem()
    stops = np.array(random.sample(range(1, problem.stop_count + 1), problem.stop_count), np.int64)
    first = np.array_split(stops, problem.vehicle_count)
    best = finish(search, problem, first)
    latency = brute_force.latency(case, dispatch.labelled(best.routes))
    assert math.isclose(latency, best.objective, rel_tol=1e-12)
    assert at_most(latency, brute_force.latency(case, dispatch.labelled(first)))
    assert [set(route) for route in best.routes] == [set(route) for route in first]


@given(cases(TREES, max_vehicles=1, service=False))
def test_the_trips_of_an_optimal_route_cost_its_latency(case):
    problem = dispatch_of(case).problem()
    skeleton, (route,) = vehicle_skeleton(problem), finish(beam_task, problem).routes
    unfolding = subtree_trips.unfold(skeleton, skeleton.node[route - 1], problem.return_weight, 100)
    trips = result_of(unfolding)
    assert subtree_trips.walk_latency(trips, case.closed) == brute_force.optimum(case)


@given(cases(TREES, max_vehicles=1), st.data())
def test_the_trips_of_any_order_are_priced_as_the_route_that_they_serve(case, data):
    problem = dispatch_of(case).problem()
    tree = vehicle_skeleton(problem)
    order = np.array(data.draw(st.permutations(np.flatnonzero(tree.is_stop).tolist())), np.int64)
    trips = result_of(subtree_trips.unfold(tree, order, problem.return_weight, 1000))
    route = tree.route(subtree_trips.served_order(trips))
    latency = subtree_trips.walk_latency(trips, problem.return_weight) + tree.service_cost
    assert latency == pricing.objective(problem, [route])


def test_small_trees_end_close_to_the_optimum():
    problems = [feeder(30, seed) for seed in range(10)]
    excess = [finish(search, p).objective / finish(beam_task, p).objective - 1 for p in problems]
    assert np.mean(excess) < 0.01


@pytest.mark.parametrize("reach", [6, 3000])
def test_large_trees_gain_much_over_the_best_depth_first_route(reach):
    problem = feeder(3000, reach=reach)
    tree, bound = vehicle_skeleton(problem), expanding_search_bound(problem)
    by_smith = pricing.objective(
        problem, [tree.route(depth_first(tree.parent, tree.length, tree.weight))]
    )
    best = finish(search, problem, smith_routes(problem))
    assert best.objective - bound < 0.7 * (by_smith - bound)
    assert finish(search, problem).objective == best.objective


def test_a_route_that_wanders_too_much_to_unfold_is_replaced():
    problem = feeder(400, reach=3)
    zigzag = np.column_stack([np.arange(399, 200, -1), np.arange(1, 200)]).ravel()
    with (
        patch.object(subtrees, "_TRIPS_PER_NODE", 1),
        patch.object(subtrees, "_SPARE_TRIPS", 0),
    ):
        best = finish(search, problem, [np.append(zigzag, 200)])
    assert at_most(best.objective, 1.2 * expanding_search_bound(problem))
