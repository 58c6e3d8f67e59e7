import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
import mlp.orienteering
from mlp.errors import NotApplicableError
from mlp.orienteering.excess import Guess, small_excess
from mlp.orienteering.strolls.k_trees import KStroll
from mlp.orienteering.strolls.merging import merged_order
from mlp.rooted_paths.model import build_model
from mlp.rooted_paths.search.state import search_graph
from tests.cases import FLOATS, SMALL, at_most
from tests.mlp.orienteering.reference import trips
from tests.mlp.orienteering.test_lp import ROOTED, check_against_brute_force, scattered

ENDS = ("open", "cycle", "end")
METRICS = ("tree", "graph", "path")


def shortest_through(trip, count):
    lengths = [trip.length(route) for route in trip.routes() if len(set(route)) >= count]
    return min(lengths, default=math.inf)


def node_counts(trip):
    return st.integers(1, len({0, trip.end or 0, *trip.stops}))


@pytest.mark.parametrize("variant", ROOTED)
@given(numbers=st.sampled_from([SMALL, FLOATS]), data=st.data())
def test_strolls_reports_the_ratio_that_its_valid_bound_proves(variant, numbers, data):
    result = check_against_brute_force(
        data.draw(trips(variants=(variant,), numbers=numbers)), "strolls"
    )
    if result.reward:
        assert result.guarantee == pytest.approx(result.upper_bound / result.reward)


@given(trips(METRICS, ("end",), service=False), st.integers(0, 20))
def test_no_path_with_as_much_reward_has_under_half_the_excess(trip, spare):
    model = build_model(trip.instance()).narrowed()
    problem = model.problem
    for end in range(1, problem.size):
        trip.end = model.labels(np.array([end]))[0]
        direct = trip.distance[0][trip.end]
        paths, bound = small_excess(
            problem, Guess(0, np.arange(1, problem.size), end, direct + spare)
        )
        routes = [(trip.reward(route), trip.length(route) - direct) for route in trip.routes()]
        for path in map(model.labels, paths):
            least = min(excess for reward, excess in routes if reward >= trip.reward(path))
            assert trip.length(path) - direct <= 2 * least
        assert max(reward for reward, excess in routes if excess <= spare) <= trip.weight[0] + bound


@given(numbers=st.sampled_from([SMALL, FLOATS]), data=st.data())
def test_k_stroll_visits_k_nodes_within_four_times_a_valid_bound(numbers, data):
    trip = data.draw(trips(variants=ENDS, numbers=numbers))
    k = data.draw(node_counts(trip))
    try:
        result = mlp.orienteering.k_stroll(trip.instance(), k, end=trip.end)
    except mlp.InputError:
        exact = [route for route in trip.routes() if len(set(route)) == max(k, 1 + bool(trip.end))]
        assert all(math.isinf(trip.length(route)) for route in exact)
        return
    assert tuple(result.route) in set(trip.routes())
    assert len(set(result.route)) == max(k, 1 + bool(trip.end))
    assert result.length == pytest.approx(trip.length(result.route))
    assert at_most(result.lower_bound, shortest_through(trip, k))
    assert result.guarantee == (4 if result.length <= 4 * result.lower_bound else None)
    assert result.guarantee or not trip.metric


@given(trips(METRICS, ENDS, service=False, max_nodes=12), st.data())
def test_the_trees_alone_give_the_ratio(trip, data):
    problem = build_model(trip.instance(), end=trip.end).narrowed().problem
    count = data.draw(st.integers(0, problem.size - 1 - bool(trip.end)))
    search = KStroll(problem, search_graph(problem), count)
    list(search.bisect_detours())
    assert len(set(search.path.tolist())) == count + 2
    assert at_most(
        search.length(search.path), 4 * search.lower_bound * (1 + 1e-12) - problem.to_end[0]
    )


@given(trips(("digraph",), ENDS, service=False), st.data())
def test_cycle_merging_keeps_the_ratio_of_the_directed_k_tsp(trip, data):
    k = data.draw(node_counts(trip))
    problem, optimum = (
        build_model(trip.instance(), end=trip.end).narrowed().problem,
        shortest_through(trip, k),
    )
    count = max(0, k - 1 - bool(trip.end))
    search = KStroll(problem, search_graph(problem), count)
    path = search.merged_path(optimum)
    assert len(set(path.tolist())) == count + 2
    if trip.end == 0:
        assert search.length(path) <= 3 * max(1, math.log2(k)) ** 3 * optimum


def test_cycle_merging_finds_a_planted_one_way_ring():
    """Only the ring's own arcs are short, so any other order of 16 of its sites is long."""
    random = np.random.default_rng(0)
    ring = np.append(0, 1 + random.permutation(99)[:63])
    others = np.setdiff1d(np.arange(100), ring)
    zeros = np.zeros_like(others)
    sources = np.concatenate([ring, zeros, others])
    targets = np.concatenate([np.roll(ring, -1), others, zeros])
    lengths = [1] * len(ring) + [30] * (2 * len(others))
    instance = mlp.Instance.from_edges(sources, targets, lengths, 0, directed=True)
    problem = build_model(instance, end=0).narrowed().problem
    order = merged_order(problem, problem.inner_by_detour, 64, 64.0)
    assert sorted(order) == list(range(1, 100))
    assert set(order[:63]) == set(ring[1:])
    assert problem.length(np.concatenate([[0], order[:63], [0]])) <= 2 * 64


def test_a_stroll_is_near_its_bound_and_can_be_pickled_saved_and_drawn():
    instance = scattered(60)
    result = pickle.loads(pickle.dumps(mlp.orienteering.k_stroll(instance, 30, end=1)))
    assert result.lower_bound <= result.length <= 1.3 * result.lower_bound
    assert result.route == mlp.orienteering.k_stroll(instance, 30, end=1).route == result.walk()
    assert json.loads(json.dumps(result.to_dict()))["route"] == result.route
    assert "lower bound" in result.plot().get_title(loc="left") + result.plot().get_title()


def test_length_and_bound_are_in_time():
    instance = mlp.Instance.from_points([[0], [10], [20], [-50]], speed=5, service_time=1)
    result = mlp.orienteering.k_stroll(instance, 3, end=2)
    assert (result.route, result.length) == ([0, 1, 2], 6)
    assert result.lower_bound == pytest.approx(6)


def test_runs_cut_short_are_still_valid():
    instance = scattered(60)
    hurried = mlp.orienteering.k_stroll(instance, 30, time_limit=0)
    assert (len(hurried.route), hurried.stop_reason) == (30, "time_limit")
    assert hurried.lower_bound <= mlp.orienteering.k_stroll(instance, 30).length
    hurried = mlp.orienteering.solve(instance, 3.0, method="strolls", time_limit=0)
    assert hurried.stop_reason == "time_limit"
    assert hurried.upper_bound >= mlp.orienteering.solve(instance, 3.0).reward


@pytest.mark.parametrize(
    ("k", "message"), [(0, "at least 1"), (2.0, "must be an integer"), (6, "only 5 nodes")]
)
def test_a_bad_k_is_named(k, message):
    with pytest.raises(mlp.InputError, match=message):
        mlp.orienteering.k_stroll(scattered(5), k)


def test_too_many_sites_are_refused_with_the_method_to_use():
    with pytest.raises(NotApplicableError, match=r'at most 500 .* use "auto"'):
        mlp.orienteering.solve(scattered(501), 9.0, method="strolls")
    with pytest.raises(NotApplicableError, match=r"at most 3,000 .* with a budget"):
        mlp.orienteering.k_stroll(scattered(3002), 5)


@pytest.mark.parametrize("size", [5, 17])
def test_a_small_input_gets_a_path_round_its_forbidden_legs_whatever_the_time_limit(size):
    ring = [3 * step % size for step in range(size + 1)]
    matrix = np.full((size, size), math.inf)
    matrix[ring[:-1], ring[1:]] = 1
    np.fill_diagonal(matrix, 0)
    stroll = mlp.orienteering.k_stroll(mlp.Instance.from_matrix(matrix), size, end=0, time_limit=0)
    assert stroll.route == ring


def test_a_path_that_the_moves_of_the_search_would_miss_is_found():
    no = math.inf
    matrix = [
        [0, no, no, 13, 25, 28, 26],
        [13, 0, 26, no, no, 26, no],
        [no, 16, 0, no, no, no, 15],
        [no, 24, no, 0, 2, no, no],
        [29, no, no, no, 0, no, 3],
        [15, 21, no, no, 11, 0, no],
        [5, 14, 18, no, no, 29, 0],
    ]
    stroll = mlp.orienteering.k_stroll(mlp.Instance.from_matrix(matrix), 6, end=4)
    assert stroll.lower_bound <= stroll.length == 97
