"""The time-indexed bound on split weights. It is run directly, so no proof can stand in for it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlp
from mlp.bounds.time_indexed.task import Budget, time_indexed_task
from mlp.core import pricing
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from mlp.restoration.exact.branching import branching_task
from mlp.restoration.quick_bounds import quick_bounds
from mlp.restoration.sidney import sidney_problem
from mlp.restoration.split import SplitWeights
from tests import brute_force
from tests.cases import at_most, dispatch_of
from tests.mlp.restoration.storms import any_storms, random_problem, random_storm


def bound_of(problem, routes, work):
    """`Best` gets no objective, so it neither stops the task nor rounds its bound."""
    best = Best(replace(problem, integral=False), routes)
    budget, costs = Budget(lambda done: work - done), SplitWeights(problem)
    sum(time_indexed_task(sidney_problem(problem), best, budget, costs))
    return best.lower_bound


def in_order(problem):
    return [problem.stops, *[problem.stops[:0]] * (problem.vehicle_count - 1)]


def solved(problem):
    sum(branching_task(problem, best := Best(problem)))
    return best


@settings(max_examples=60)
@given(any_storms(max_spots=4))
def test_the_bound_is_below_the_optimum(case):
    problem = dispatch_of(case).problem()
    assert at_most(bound_of(problem, in_order(problem), 0.15), brute_force.optimum(case))


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("roads", [None, "points"])
@pytest.mark.parametrize("crews", [1, 2, [0, 30, mlp.Vehicle(50, available=20)]])
def test_on_larger_storms_it_is_below_the_optimum_and_on_feeders_close(crews, roads, closed):
    for seed, ties in enumerate([0, 0, 3]):
        problem = random_problem(seed, 8, crews, closed, ties=ties, roads=roads)
        best = solved(problem)
        least = 0.0 if ties else 0.85 * best.objective
        assert least < bound_of(problem, best.routes, 0.4) <= best.objective


@given(st.integers(0, 1000), st.sampled_from([0, 5]))
def test_whatever_the_flows_no_plan_costs_more_under_the_split(seed, ties):
    problem, generator = random_problem(seed, 20, 3, ties=ties), np.random.default_rng(seed)
    costs, times = SplitWeights(problem), np.arange(4.0)
    flow = generator.integers(0, 2, (21, 4)).astype(float)
    for _ in range(10):
        weight = np.array([costs.of_visit(site, np.ones(1))[0] for site in range(21)])
        assert weight[1:].sum() == pytest.approx(problem.outage.tree.customers[1:].sum())
        routes = np.array_split(generator.permutation(problem.stops), 3)
        schedule = pricing.schedule(problem, routes)
        latency = weight[np.concatenate(routes)] @ np.concatenate(schedule.times)
        assert latency <= schedule.latency
        costs.revise(lambda site: (times, flow[site]), 0.0, 0.35)


def test_the_weight_moves_to_the_spot_that_is_repaired_last():
    """Two crews repair a chain at once, so its customer waits for the longer repair."""
    line = mlp.Instance.from_edges([0, 1], [1, 2], [0, 0], 0, node_weight={2: 1})
    for repairs in ({1: 100, 2: 60}, {1: 60, 2: 100}):
        problem = Dispatch(mlp.Instance.from_damage(line, repairs), 2).problem()
        assert 98 < bound_of(problem, solved(problem).routes, 1.0) <= 100  # Sidney's give 85.


def test_on_a_ring_no_weight_goes_to_a_spot_that_supply_can_avoid():
    ring = mlp.Instance.from_edges([0, 1, 2, 3], [1, 2, 3, 0], [0] * 4, 0, node_weight={2: 1})
    problem = Dispatch(mlp.Instance.from_damage(ring, {1: 100, 2: 10, 3: 7}), 3).problem()
    assert 9 < bound_of(problem, solved(problem).routes, 1.0) <= 10


@pytest.mark.parametrize("limits", [{}, {"tw_late": 10_000}])
def test_solve_reaches_it_and_it_beats_the_quick_bounds(limits):
    storm, crews = random_storm(1, 25), [mlp.Vehicle(**limits)] * 3
    solution = mlp.solve(storm, vehicles=crews, threads=1)
    quick = max(quick_bounds(Dispatch(storm, crews).problem()).values())
    assert solution.bound_method == "time-indexed"
    assert solution.latency - solution.lower_bound < (solution.latency - quick) / 2
