from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

import mlp
from mlp.bounds.quick.expanding import expanding_search_bound
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.trees.skeleton import vehicle_skeleton
from tests import brute_force
from tests.cases import FLOATS, at_most, cases, dispatch_of

TREES = ["tree", "path"]


@given(cases(TREES) | cases(TREES, numbers=FLOATS) | cases(own_starts=True, max_nodes=4))
def test_the_bound_is_never_above_the_optimum(case):
    bound = expanding_search_bound(dispatch_of(case).problem())
    assert bound >= 0
    assert at_most(bound, brute_force.optimum(case))


@given(cases(TREES, service=False))
def test_horns_rule_finds_the_best_expanding_search(case):
    tree = vehicle_skeleton(dispatch_of(case).problem())
    costs = [
        (np.cumsum(tree.length[list(order)]) * tree.weight[list(order)]).sum()
        for order in permutations(range(1, len(tree.parent)))
        if all(tree.parent[node] not in order[rank:] for rank, node in enumerate(order))
    ]
    assert (tree.expanding_search.opened * tree.weight).sum() == min(costs)


@pytest.mark.parametrize("closed", [False, True])
def test_the_bound_is_tight_on_a_star_with_service_times(closed):
    work = {"node_weight": [0, 1, 5, 2], "service_time": [0, 3, 0, 1]}
    star = mlp.Instance.from_edges([0, 0, 0], [1, 2, 3], [1, 2, 3], 0, **work)
    problem = Dispatch(star, 1, closed).problem()
    optimum = min(
        pricing.objective(problem, [np.array(order)]) for order in permutations([1, 2, 3])
    )
    assert expanding_search_bound(problem) == pytest.approx(optimum)


def test_several_vehicles_all_pay_for_the_trunk():
    leaves = np.arange(2, 102)
    broom = mlp.Instance.from_edges([0] + [1] * 100, [1, *leaves], [500] + [1] * 100, 0)
    problem = Dispatch(broom.replace(stops=leaves.tolist()), 4).problem()
    optimum = 4 * sum(501 + 2 * rank for rank in range(25))
    assert 0.99 * optimum < expanding_search_bound(problem) <= optimum
