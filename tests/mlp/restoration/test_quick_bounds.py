"""No quick bound exceeds the optimum, and each is exact where it should be."""

import numpy as np
import pytest
from hypothesis import given, settings

import mlp
from mlp.core import pricing
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from mlp.restoration.exact.branching import branching_task
from mlp.restoration.quick_bounds import quick_bounds
from mlp.restoration.sidney import sidney_problem
from tests import brute_force
from tests.cases import at_most, dispatch_of
from tests.mlp.restoration.storms import any_storms, limited_storms, random_problem


@settings(max_examples=200)
@given(any_storms(max_spots=4) | limited_storms(max_spots=4))
def test_no_bound_exceeds_the_optimum(case):
    optimum = brute_force.optimum(case)
    for name, bound in quick_bounds(dispatch_of(case).problem()).items():
        assert at_most(bound, optimum), name


@pytest.mark.parametrize("roads", [None, "points"])
@pytest.mark.parametrize("crews", [1, 2, [0, 30, mlp.Vehicle(50, available=20)]])
def test_nor_on_larger_storms(roads, crews):
    for seed in range(12):
        problem = random_problem(
            seed, 8, crews, ties=seed % 3, roads=roads, size=12 + 48 * (crews != 2)
        )
        sum(branching_task(problem, best := Best(problem)))
        assert 0.5 * best.objective <= max(quick_bounds(problem).values()) <= best.objective


def chain(repairs, crews):
    """Unit repairs before one customer, and no travel."""
    nodes = np.arange(repairs + 1)
    line = mlp.Instance.from_edges(
        nodes[:-1], nodes[1:], 0 * nodes[1:], 0, node_weight={repairs: 1}
    )
    return Dispatch(mlp.Instance.from_damage(line, dict.fromkeys(nodes[1:], 1)), crews).problem()


def test_two_crews_on_a_chain_of_two_are_not_said_to_need_longer_than_one_repair():
    bounds = quick_bounds(chain(2, crews=2))  # Horn's value / 2 with the correction would be 1.25.
    assert max(bounds.values()) == 1
    assert bounds["Eastman-Even-Isaacs"] == pytest.approx(1)


def test_a_split_of_weights_loses_half_on_a_chain_and_horns_rule_nothing():
    bounds = quick_bounds(chain(9, crews=1))
    assert bounds["Eastman-Even-Isaacs"] == pytest.approx(5)
    assert bounds["Horn with shares"] == pytest.approx(9)
    assert bounds["Horn with spans"] == pytest.approx(9)


def test_on_a_ring_customers_wait_for_the_quicker_side_only():
    ring = mlp.Instance.from_edges([0, 1, 2, 3], [1, 2, 3, 0], [0] * 4, 0, node_weight={2: 1})
    problem = Dispatch(mlp.Instance.from_damage(ring, {1: 100, 3: 7})).problem()
    assert not problem.outage.radial
    assert max(quick_bounds(problem).values()) == 7


def test_the_knapsack_counts_no_work_between_shifts():
    star = mlp.Instance.from_edges([0] * 4, [1, 2, 3, 4], [0] * 4, 0)
    storm = mlp.Instance.from_damage(star, dict.fromkeys([1, 2, 3, 4], 1))
    shifts = [mlp.Vehicle(tw_late=2), mlp.Vehicle(available=100)]
    assert 200 < quick_bounds(Dispatch(storm, shifts).problem())["knapsack"] <= 1 + 2 + 101 + 102


@pytest.mark.parametrize("seed", range(10))
def test_sidneys_weights_only_move_weight_upstream(seed):
    problem, generator = random_problem(seed, 30, 3), np.random.default_rng(seed)
    plain = sidney_problem(problem)
    assert plain.total_weight == pytest.approx(problem.total_weight)
    for _ in range(10):
        routes = np.array_split(generator.permutation(problem.stops), 3)
        assert at_most(pricing.objective(plain, routes), pricing.objective(problem, routes))
