"""The local search under capacities and a cost on distance."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mlp
from mlp.core import pricing
from mlp.core.features import CAPACITY
from mlp.model.dispatch import Dispatch
from mlp.search.local import moves
from mlp.search.local.loads import is_overloaded
from mlp.search.local.subproblem import Subproblem, priced_route, whole_problem
from mlp.search.regions import region_task
from tests import brute_force
from tests.cases import FLOATS, SMALL, cases, dispatch_of
from tests.mlp.search.local.test_moves import priced_moves, tour_of
from tests.mlp.search.running import searched, shuffled_routes, spend, started

RATE = 7.0


def loaded_cases(numbers=SMALL):
    limits = ("capacity", "distance_cost")
    return cases(own_starts=True, numbers=numbers, limits=limits).filter(lambda case: case.weight)


def overload(problem, routes):
    return np.maximum(pricing.schedule(problem, routes).loads - problem.capacity, 0).sum()


def feasible_routes(case):
    """Return the first plan that keeps the capacities, as sites."""
    site = {stop: index + 1 for index, stop in enumerate(case.weight)}
    problem = dispatch_of(case).problem()
    for owners in np.ndindex(*[len(case.fleet)] * len(site)):
        routes = [problem.stops[np.array(owners) == vehicle] for vehicle in range(len(case.fleet))]
        if pricing.objective(problem, routes) < math.inf:
            return routes
    return assume(False)


@pytest.mark.filterwarnings("ignore:invalid value")
@settings(max_examples=settings().max_examples // 2)
@given(loaded_cases(), st.data())
def test_each_price_is_the_change_in_cost_and_overload(case, data):
    problem, routes = dispatch_of(case).problem(), data.draw(shuffled_routes(case))
    begins = [
        np.array([i == 0 or data.draw(st.booleans()) for i in range(len(route))], bool)
        for route in routes
    ]
    priced = [priced_route(problem, *pair, problem.legs) for pair in enumerate(routes)]
    part = Subproblem(problem, priced, begins)
    layout = part.layout(problem.matrix[np.ix_(part.site, part.site)])
    if layout.loads is not None:
        layout.loads.rate[0] = RATE
    unlimited = problem.without({CAPACITY})
    before = pricing.objective(unlimited, routes) + RATE * overload(problem, routes)
    assert sum(route.objective(problem) for route in priced) == pricing.objective(unlimited, routes)

    for move, change in list(priced_moves(layout, tour_of(layout, part.order))):
        if change < math.inf:
            tour = tour_of(layout, part.order)
            moves.apply(layout, tour, move, np.empty_like(part.order))
            moved = [route.sites for route in part.priced_routes_of(tour.visit, problem.legs)]
            after = pricing.objective(unlimited, moved) + RATE * overload(problem, moved)
            assert change == pytest.approx(after - before, abs=1e-9)
            if len(routes) > 1:
                assert is_overloaded(layout.loads, tour.position) == (overload(problem, moved) > 0)


@given(loaded_cases() | loaded_cases(FLOATS))
def test_the_search_reaches_the_optimum_from_any_feasible_routes(case):
    best = searched(dispatch_of(case).problem(), 0.02, routes=feasible_routes(case))
    assert best.objective == pytest.approx(brute_force.optimum(case), rel=1e-9, abs=1e-9)


@given(loaded_cases())
def test_regions_offer_truly_priced_routes_within_the_capacities(case):
    problem, routes = dispatch_of(case).problem(), feasible_routes(case)
    best = started(problem, routes)
    spend(region_task(problem, best, np.random.default_rng(0)), 0.005)
    assert best.objective == pricing.objective(problem, best.routes)
    assert best.objective <= pricing.objective(problem, routes)


def test_without_capacities_the_kernels_get_no_loads():
    instance = mlp.Instance.from_points(np.arange(8).reshape(4, 2), demand=1)
    problem = Dispatch(instance, 2, unit_distance_cost=3).problem()
    assert whole_problem(problem, [problem.stops, problem.stops[:0]], [0, 1])[1].loads is None
