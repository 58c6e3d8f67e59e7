import numpy as np
import pytest
from hypothesis import given

import mlp
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.search.regions import region_task
from tests import brute_force
from tests.cases import dispatch_of
from tests.mlp.search.running import cases_with_routes, searched, spend, started

SIDE = 55


@given(cases_with_routes())
def test_regions_offer_truly_priced_routes_that_are_no_worse(case_with_routes):
    case, routes = case_with_routes
    dispatch = dispatch_of(case)
    best = started(dispatch.problem(), routes)
    spend(region_task(best.problem, best, np.random.default_rng(0)), 0.005)
    assert best.objective == brute_force.latency(case, dispatch.labelled(best.routes))
    assert best.objective <= pricing.objective(best.problem, routes)


def large_instance(kind):
    generator, size = np.random.default_rng(0), SIDE**2
    work = {"node_weight": generator.integers(1, 4, size), "service_time": 2}
    if kind == "points":
        return mlp.Instance.from_points(generator.integers(0, 60, (size, 2)), **work)
    if kind == "tree":
        sources, targets = generator.integers(np.arange(1, size)), np.arange(1, size)
    else:
        grid = np.arange(size).reshape(SIDE, SIDE)
        sources, targets = np.append(grid[:-1], grid[:, :-1]), np.append(grid[1:], grid[:, 1:])
    if kind == "streets":
        sources, targets = np.append(sources, targets), np.append(targets, sources)
    lengths = generator.integers(0, 20, len(sources))
    return mlp.Instance.from_edges(sources, targets, lengths, 0, directed=kind == "streets", **work)


@pytest.mark.parametrize("kind", ["points", "tree", "grid", "streets"])
def test_large_inputs_are_improved_without_a_table(kind):
    fleet = [0, mlp.Vehicle(1000, available=50), 0]
    problem = Dispatch(large_instance(kind), fleet, closed=True).problem()
    best = searched(problem, 0.15)
    assert np.array_equal(np.sort(np.concatenate(best.routes)), problem.stops)
    assert best.objective == pytest.approx(pricing.objective(problem, best.routes), rel=1e-12)
    assert best.objective < started(problem).objective
    assert "matrix" not in vars(problem)
