import dataclasses
import json
import math
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import mlp
import mlp.regret
from mlp.errors import NotApplicableError
from mlp.regret import methods, paths
from tests.cases import ALL_KINDS, FLOATS, SMALL, SYMMETRIC_KINDS, cases, instance_of
from tests.mlp.regret.reference import assert_on_time, feasible_sets, fewest_routes, regrets, town

RATIOS = {"auto": 15, "paths": 15, "trees": 27, "r1": 27, "r2": 15}
LINE = mlp.Instance.from_points([[0], [-1], [2], [3]], rounding="floor")


@pytest.mark.parametrize("method", RATIOS)
@given(numbers=st.sampled_from([SMALL, FLOATS]), data=st.data())
def test_routes_are_on_time_and_within_the_ratio_of_a_valid_bound(method, numbers, data):
    kinds = SYMMETRIC_KINDS if method == "r2" else ALL_KINDS
    case = data.draw(cases(kinds, 7, 1, numbers, closed=False))
    limit = sum(data.draw(st.lists(numbers, max_size=4)))
    result = mlp.regret.solve(instance_of(case), limit, method=method)

    scale = max(map(max, case.distance)) + sum(case.service.values()) + limit
    error = 0 if numbers is SMALL else 1e-13 * scale
    assert sorted(stop for route in result.routes for stop in route[1:]) == sorted(case.weight)
    for root, *stops in result.routes:
        assert root == 0
        assert max(regrets(case, stops)) <= limit + error
        reported = [result.regrets[stop] for stop in stops]
        assert reported == pytest.approx(regrets(case, stops), abs=error)
    optimum = fewest_routes(case, limit)
    assert result.lower_bound <= min(optimum, len(result.routes))
    assert result.guarantee == RATIOS[method]
    assert len(result.routes) <= result.guarantee * result.lower_bound
    if method == "auto":
        assert len(result.routes) <= optimum


@given(cases(ALL_KINDS, 7, 1, closed=False), st.integers(0, 12))
def test_the_paths_bound_is_the_lp_over_all_feasible_routes_rounded_up(case, limit):
    columns = [[-(stop in part) for part in feasible_sets(case, limit)] for stop in case.weight]
    value = linprog(np.ones(len(columns[0])), columns, -np.ones(len(columns))).fun if columns else 0
    result = mlp.regret.solve(instance_of(case), limit, method="paths")
    assert result.lower_bound == math.ceil(value - 1e-6)


@pytest.mark.parametrize("limit", [0, 30, 120])
def test_the_relaxations_rank_as_proved_and_round_to_few_routes(limit):
    instance, points = town(22)
    results = {method: mlp.regret.solve(instance, limit, method=method) for method in RATIOS}
    for result in results.values():
        assert_on_time(points, result.routes, limit)
        assert result.lower_bound <= len(results["auto"].routes) <= len(result.routes)
        assert len(result.routes) <= 2.5 * results["paths"].lower_bound
    bounds = [results[method].lower_bound for method in ("trees", "r1", "paths")]
    assert bounds == sorted(bounds)
    assert results["auto"].optimal


def test_auto_falls_back_on_trees_when_labels_run_out(monkeypatch):
    monkeypatch.setattr(paths, "MAX_LABELS", 100)
    instance, points = town(25)
    result = mlp.regret.solve(instance, 300)
    assert_on_time(points, result.routes, 300)
    assert (result.bound_method, result.guarantee) == ("trees", 27)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_many_stops_at_one_place_share_a_route(as_matrix):
    places = np.array([[0]] + [[5], [-5]] * 70)
    instance = mlp.Instance.from_points(places)
    if as_matrix:
        instance = mlp.Instance.from_matrix(abs(places - places.T))
    result = mlp.regret.solve(instance, 1, method="paths")
    assert_on_time(places, result.routes, 1)
    assert (len(result.routes), result.lower_bound) == (2, 2)


def test_off_a_metric_each_twin_can_open_a_short_cut():
    """Stops 3 and 6 lead on to 4 and 5 in time only by way of the twins 1 and 2."""
    distance = np.full((7, 7), 99)
    distance[0] = [0, 2, 2, 1, 3, 3, 1]
    for tails, heads, length in [([3, 6], [1, 2], 1), ([1, 2], [4, 5], 1), ([1, 2], [1, 2], 0)]:
        distance[np.ix_(tails, heads)] = length
    result = mlp.regret.solve(mlp.Instance.from_matrix(distance), 0)
    assert (len(result.routes), result.lower_bound) == (2, 2)


def test_rounding_errors_do_not_split_a_straight_road():
    road = mlp.Instance.from_points(np.outer(np.arange(30), [0.1, 0.7]))
    assert len(mlp.regret.solve(road, 0).routes) == 1


def test_the_limit_is_in_time():
    points = [[0], [10], [20]]
    served_slowly = mlp.Instance.from_points(points, service_time=3, speed=5)
    assert [len(mlp.regret.solve(served_slowly, limit).routes) for limit in (2.9, 3)] == [2, 1]
    both_ways = mlp.Instance.from_points([[0], [10], [-10]], speed=5)
    assert [len(mlp.regret.solve(both_ways, limit).routes) for limit in (3.9, 4)] == [2, 1]


@pytest.mark.parametrize("method", RATIOS)
@pytest.mark.parametrize("seconds", [0, 0.02])
def test_a_run_cut_short_is_feasible_with_a_valid_bound(method, seconds):
    instance, points = town(40)
    result = mlp.regret.solve(instance, 60, method=method, time_limit=seconds)
    assert_on_time(points, result.routes, 60)
    assert 1 <= result.lower_bound <= len(mlp.regret.solve(instance, 60).routes)
    assert seconds or result.stop_reason == "time_limit"


def test_ctrl_c_returns_the_routes_so_far(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(methods, "_auto", interrupt)
    instance, points = town(20)
    result = mlp.regret.solve(instance, 10)
    assert_on_time(points, result.routes, 10)
    assert result.stop_reason == "interrupted"


def test_one_seed_gives_one_answer():
    instance, _ = town(40)
    first, second = (mlp.regret.solve(instance, 50, seed=3) for _ in range(2))
    assert first.routes == second.routes


def test_a_result_is_frozen_and_can_be_pickled_saved_and_drawn():
    stops = {"Ash": "c", "Elm": "c", "Oak": "a"}
    instance = mlp.Instance.from_graph(nx.path_graph("asbc"), "s", weight=None, stops=stops)
    result = pickle.loads(pickle.dumps(mlp.regret.solve(instance, 1)))
    assert sorted(result.walks()) == [["s", "a"], ["s", "b", "c"]]
    saved = json.loads(json.dumps(result.to_dict()))
    assert (saved["routes"], saved["lower_bound"], saved["optimal"]) == (result.routes, 2, True)
    assert "lower bound 2" in result.plot().get_title(loc="left") + result.plot().get_title()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.lower_bound = 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_regret": -1}, "max_regret is negative"),
        ({"max_regret": math.nan}, "max_regret is missing"),
        ({"max_regret": "5"}, "max_regret must be a number"),
        ({"max_regret": 1, "method": "r3"}, "unknown method 'r3'"),
        ({"max_regret": 1, "time_limit": -1}, "time_limit is negative"),
        ({"max_regret": 1, "seed": 0.5}, "seed must be an integer"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(mlp.InputError, match=message):
        mlp.regret.solve(LINE, **options)


def test_stops_without_a_direct_ride_are_named():
    inf = math.inf
    with pytest.raises(mlp.InputError, match="2 can be reached only by way of other stops"):
        mlp.regret.solve(mlp.Instance.from_matrix([[0, 1, inf], [1, 0, 1], [inf, 1, 0]]), 1)
    with pytest.raises(mlp.InputError, match="stop 1 cannot be reached"):
        mlp.regret.solve(mlp.Instance.from_matrix([[0, inf], [1, 0]]), 1)


@pytest.mark.parametrize("method", ["paths", "trees", "r1", "r2"])
def test_too_many_stops_are_refused_with_the_method_to_use(method):
    instance, _ = town(methods.MAX_STOPS[method] + 1)
    with pytest.raises(NotApplicableError, match=r'at most .* use "auto"'):
        mlp.regret.solve(instance, 1, method=method)


def test_r2_refuses_directed_input():
    with pytest.raises(NotApplicableError, match="symmetric"):
        mlp.regret.solve(mlp.Instance.from_matrix([[0, 1], [2, 0]]), 1, method="r2")
