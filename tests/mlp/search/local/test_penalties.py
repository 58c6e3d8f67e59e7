import numpy as np
import pytest
from hypothesis import given

import mlp
from benchmarks.large_routes import planted
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.search import population
from mlp.search.local.penalties import needs_penalties
from tests import brute_force
from tests.cases import dispatch_of
from tests.mlp.search.running import cases_with_routes, searched, started


@pytest.mark.parametrize("symmetric", [False, True])
def test_routes_come_close_to_those_planted_among_forbidden_legs(symmetric):
    table, latency = planted(120, 3, symmetric=symmetric)
    problem = Dispatch(mlp.Instance.from_matrix(table), 3).problem()
    assert needs_penalties(problem)
    assert started(problem).objective < 1.15 * latency
    assert searched(problem, 0.4).objective < 1.04 * latency


@pytest.mark.parametrize("closed", [False, True])
def test_stops_without_weight_are_reached_by_allowed_legs(closed):
    table, _ = planted(80, 1, symmetric=True)
    values = {"node_weight": np.arange(80) % 2, "service_time": 5}
    instance = mlp.Instance.from_matrix(table, stops=range(1, 81), **values)
    problem = Dispatch(instance, [0, mlp.Vehicle(7, available=100)], closed=closed).problem()
    best = searched(problem, 0.1)
    assert best.objective == pricing.objective(problem, best.routes) < np.inf


@given(cases_with_routes())
def test_a_search_with_penalties_reaches_the_optimum_of_small_cases(case_with_routes):
    case, routes = case_with_routes
    problem = dispatch_of(case).problem()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(population, "needs_penalties", lambda problem: True)
        best = searched(problem, 0.03, routes=routes)
    assert best.objective == brute_force.optimum(case)
