from itertools import permutations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mlp
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.networks.ancestors import index_ancestors
from mlp.search.tree import smith
from mlp.search.tree.smith import smith_routes
from mlp.trees.skeleton import vehicle_skeleton
from tests import brute_force
from tests.cases import FLOATS, at_most, cases, dispatch_of

TREES = ["tree", "path"]


def is_depth_first(case, order):
    """Whether the stops below each node are served one after the other."""
    below = {node: {node} for node in range(len(case.distance))}
    for upper, lower, _ in reversed(case.edges):
        below[upper] |= below[lower]
    ranks = [[i for i, stop in enumerate(order) if stop in nodes] for nodes in below.values()]
    return all(run[-1] - run[0] < len(run) for run in ranks if run)


@given(cases(["tree"], max_vehicles=1) | cases(["tree"], max_vehicles=1, numbers=FLOATS))
def test_no_depth_first_route_is_better(case):
    dispatch = dispatch_of(case)
    latency = brute_force.latency(case, dispatch.labelled(smith_routes(dispatch.problem())))
    orders = [order for order in permutations(case.weight) if is_depth_first(case, order)]
    assert at_most(latency, min(brute_force.route_latency(case, 0, order) for order in orders))


@pytest.mark.parametrize("own_skeletons", [0, 9])
@given(cases(TREES, own_starts=True))
def test_several_vehicles_serve_every_stop_once(own_skeletons, case):
    problem = dispatch_of(case).problem()
    with patch.object(smith, "_MAX_OWN_SKELETONS", own_skeletons):
        routes = smith_routes(problem)
    assert len(routes) == len(case.fleet)
    assert sorted(np.concatenate(routes)) == problem.stops.tolist()


def test_near_stops_on_two_arms_go_first():
    arms = mlp.Instance.from_edges([0, 1, 0, 3], [1, 2, 3, 4], [1, 99, 1, 99], 0)
    problem = Dispatch(arms).problem()
    assert pricing.objective(problem, smith_routes(problem)) <= 412  # Depth-first costs 602.


def test_each_vehicle_takes_an_arm_unless_it_is_late():
    arms = mlp.Instance.from_edges([0, 1, 0, 3], [1, 2, 3, 4], [1, 1, 1, 1], 0)
    problem = Dispatch(arms, [0, mlp.Vehicle(available=1000), 0]).problem()
    assert pricing.objective(problem, smith_routes(problem)) == 6


@given(cases(TREES, max_vehicles=1, own_starts=True), st.data())
def test_an_order_on_the_skeleton_is_priced_as_its_route(case, data):
    problem = dispatch_of(case).problem()
    assume(problem.stop_count)
    tree = vehicle_skeleton(problem)
    order = np.array(data.draw(st.permutations(np.flatnonzero(tree.is_stop).tolist())))
    ancestors = index_ancestors(tree.parent, tree.depth)
    latency = smith.order_latency(tree, ancestors, problem.return_weight, order)
    constant = tree.service_cost + problem.available[0] * (problem.total_weight + case.closed)
    assert latency + constant == pricing.objective(problem, [tree.route(order)])
