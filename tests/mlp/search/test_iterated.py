import numpy as np
import pytest
from hypothesis import given

import mlp
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.search.iterated import default_work, search_task
from tests import brute_force
from tests.cases import FLOATS, SMALL, cases, dispatch_of
from tests.mlp.search.running import cases_with_routes, searched, spend, started


def scattered(count, vehicles=1, seed=0):
    points = np.random.default_rng(seed).integers(0, 1000, (count + 1, 2))
    return Dispatch(mlp.Instance.from_points(points), vehicles).problem()


@given(cases(own_starts=True, numbers=SMALL) | cases(own_starts=True, numbers=FLOATS))
def test_default_work_reaches_the_optimum_of_small_cases(case):
    dispatch = dispatch_of(case)
    problem = dispatch.problem()
    best = searched(problem, default_work(problem))
    found = brute_force.latency(case, dispatch.labelled(best.routes))
    assert found == pytest.approx(best.objective, rel=1e-9)
    assert found == pytest.approx(brute_force.optimum(case), rel=1e-9, abs=1e-9)


@given(cases_with_routes())
def test_the_optimum_is_reached_from_any_routes_past_forbidden_legs(case_with_routes):
    case, routes = case_with_routes
    problem = dispatch_of(case).problem()
    best = searched(problem, default_work(problem), routes=routes)
    assert best.objective == brute_force.optimum(case)


@pytest.mark.parametrize(("count", "vehicles"), [(400, 1), (400, 4), (3000, 2)])
def test_the_seed_decides_the_routes(count, vehicles):
    problem = scattered(count, vehicles)
    first, again, other = (searched(problem, 0.05, seed) for seed in (5, 5, 6))
    assert all(map(np.array_equal, first.routes, again.routes))
    assert not all(map(np.array_equal, first.routes, other.routes))
    assert first.objective < started(problem).objective


@pytest.mark.parametrize("count", [400, 3000])
def test_better_routes_from_elsewhere_are_taken_up_and_never_made_worse(count):
    problem = scattered(count)
    good = searched(problem, 0.15)
    best = started(problem, [problem.stops])
    task = search_task(problem, best, 1, lambda done: min(1.0, done / 0.3))
    next(task)
    assert best.offer(good.routes)
    spend(task, 0.3)
    assert best.objective < good.objective
    assert best.objective == pytest.approx(pricing.objective(problem, best.routes), rel=1e-12)


def test_a_large_fleet_serves_each_stop_directly():
    problem = scattered(5, vehicles=5000)
    crowded = [problem.stops] + [problem.stops[:0]] * 4999
    best = searched(problem, 0.02, routes=crowded)
    assert best.objective == pytest.approx(problem.matrix[0].sum())


def test_default_work_grows_with_the_input_up_to_a_cap():
    works = [default_work(scattered(count)) for count in (0, 3, 30, 300, 2000, 5000, 50_000)]
    assert works[0] > 0
    assert np.all(np.diff(works[:-1]) > 0)
    assert works[-1] == works[-2] < 60  # A call without a time limit returns within a minute.
