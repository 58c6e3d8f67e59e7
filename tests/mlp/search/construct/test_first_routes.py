import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlp
from mlp.core import pricing
from mlp.core.tasks import InfeasibleError
from mlp.model.dispatch import Dispatch
from mlp.search.construct import first_routes as construction
from mlp.search.construct import forbidden_legs
from mlp.search.construct.first_routes import first_routes
from tests import brute_force
from tests.cases import cases, dispatch_of
from tests.mlp.search.running import shuffled_routes, sparse_cases


def routes_for(case, partial, affordable):
    """Build routes as for a small input or, if no table is `affordable`, as for a large one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(construction, "affords_table", lambda problem: affordable)
        return first_routes(dispatch_of(case).problem(), partial)


def thinned(data, case):
    routes = data.draw(shuffled_routes(case))
    return [
        route[[data.draw(st.booleans()) for _ in route]] if len(route) else route
        for route in routes
    ]


@settings(max_examples=4 * settings().max_examples)
@given(sparse_cases(), st.booleans(), st.data())
def test_routes_are_found_exactly_when_they_exist(case, affordable, data):
    partial = thinned(data, case) if data.draw(st.booleans()) else None
    if brute_force.optimum(case) < math.inf:
        routes = routes_for(case, partial, affordable)
        assert brute_force.latency(case, dispatch_of(case).labelled(routes)) < math.inf
        return
    with pytest.raises(InfeasibleError, match=r"cannot") as raised:
        routes_for(case, partial, affordable)
    assert set() < set(raised.value.sites) <= set(range(1, len(case.weight) + 1))


@given(cases(own_starts=True), st.booleans(), st.data())
def test_partial_routes_keep_their_vehicles_and_order(case, affordable, data):
    partial = thinned(data, case)
    routes = routes_for(case, partial, affordable)
    assert sorted(np.concatenate(routes)) == list(range(1, len(case.weight) + 1))
    for given_part, route in zip(partial, routes, strict=True):
        assert [site for site in route if site in given_part] == list(given_part)


@given(cases(own_starts=True).filter(lambda case: len(case.weight) > 1), st.data())
def test_one_missing_stop_goes_to_its_best_position(case, data):
    dispatch = dispatch_of(case)
    partial = [route[route != 1] for route in data.draw(shuffled_routes(case))]
    options = [
        [*partial[:vehicle], np.insert(route, position, 1), *partial[vehicle + 1 :]]
        for vehicle, route in enumerate(partial)
        for position in range(len(route) + 1)
    ]
    found = first_routes(dispatch.problem(), partial)
    latencies = [brute_force.latency(case, dispatch.labelled(r)) for r in [found, *options]]
    assert latencies[0] == min(latencies[1:])
    assert latencies[0] == min(pricing.objective(dispatch.problem(), r) for r in options)


def test_rival_dead_ends_are_named_and_no_other_stop():
    streets = mlp.Instance.from_edges([0, 1, 1, 1], [1, 0, 2, 3], [1] * 4, 0, directed=True)
    with pytest.raises(InfeasibleError, match="one vehicle") as raised:
        first_routes(Dispatch(streets).problem())
    assert Dispatch(streets).stop_labels(raised.value.sites) == [2, 3]


def planted_path(size, extra_legs, seed):
    generator = np.random.default_rng(seed)
    table = np.full((size, size), np.inf)
    table[*generator.integers(size, size=(2, extra_legs * size))] = 1
    for source, target in pairwise([0, *generator.permutation(range(1, size))]):
        table[source, target] = 9
    return table


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_path_planted_in_a_sparse_matrix_is_found(symmetric):
    table = planted_path(300, 1 if symmetric else 3, seed=0)
    table = np.minimum(table, table.T) if symmetric else table
    problem = Dispatch(mlp.Instance.from_matrix(table)).problem()
    assert pricing.objective(problem, first_routes(problem)) < math.inf


def test_giving_up_does_not_claim_that_no_routes_exist(monkeypatch):
    monkeypatch.setattr(forbidden_legs, "_SEARCH_SLICES", 2)
    monkeypatch.setattr(forbidden_legs, "_MAX_STATES", 100)
    table = np.full((31, 31), np.inf)
    for first in (1, 11, 21):  # Three cliques that only stop 1 joins; a path can serve two.
        table[first : first + 10, first : first + 10] = 1
    table[1], table[:, 1] = 1, 1
    with pytest.raises(InfeasibleError, match="may exist"):
        first_routes(Dispatch(mlp.Instance.from_matrix(table)).problem())
