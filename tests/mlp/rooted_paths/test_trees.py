import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp.orienteering.shortcuts import best_stretch, cheapest_passes
from mlp.regret.problem import RegretProblem
from mlp.rooted_paths.model import build_model
from mlp.rooted_paths.trees import Tree, TreeOracle, TreeSearch, unfold
from tests.mlp.orienteering.reference import trips

POINTS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=9)


def manhattan(points):
    points = np.array(points, float)
    return np.abs(points[:, None] - points).sum(axis=2)


def length_of(distance, path):
    return sum(distance[u, v] for u, v in pairwise(path))


@given(POINTS, st.data())
def test_shortcuts_keep_the_ends_and_the_bound_on_length(points, data):
    distance, heads = manhattan(points), np.arange(1, len(points))
    tails = np.array([data.draw(st.integers(0, head - 1)) for head in heads], np.int64)
    tree, last = Tree(0, tails, heads), data.draw(st.integers(min(1, len(heads)), len(heads)))
    unfolded = unfold(tree, last)
    for path in (unfolded, cheapest_passes(tree, distance, unfolded)):
        assert sorted(path) == list(range(len(points)))
        assert (path[0], path[-1]) == (0, last)
        assert length_of(distance, path) <= 2 * distance[tails, heads].sum() - distance[0, last]


def test_shortcuts_keep_the_last_site_among_forbidden_legs():
    tree = Tree(0, np.array([0, 1]), np.array([1, 2]))
    distance = np.array([[0, 1, math.inf], [1, 0, 1], [math.inf, 1, 0]])
    assert cheapest_passes(tree, distance, unfold(tree, 1)).tolist() == [0, 2, 1]


@given(POINTS, st.integers(1, 6))
def test_split_makes_few_routes_of_small_regret(points, max_regret):
    distance, path = manhattan(points), np.arange(len(points))
    problem = RegretProblem(distance, max_regret, 0.0, known_metric=True)
    routes = [np.append(0, route) for route in problem.split(path[1:])]
    assert [site for route in routes for site in route[1:]] == path[1:].tolist()
    assert all(length_of(distance, r) - distance[0, r[-1]] <= max_regret for r in routes)
    regret = length_of(distance, path) - distance[0, -1]
    assert len(routes) <= max(1, math.ceil(regret / max_regret))


@given(trips(variants=("open", "cycle", "regret")))
def test_best_stretch_is_the_best_of_all_stretches(trip):
    problem = build_model(trip.instance(), **trip.options()).narrowed().problem
    order, ends = list(range(1, problem.size)), [] if trip.end is None else [0]
    stretches = [order[i:j][::way] for j in range(len(order) + 1) for i in order for way in (1, -1)]
    stretches += [order[:j][::way] for j in range(len(order) + 1) for way in (1, -1)]
    routes = [np.array([0, *stretch, *ends]) for stretch in stretches]
    best = max(problem.collected(route) for route in routes if problem.fits(route))
    route = best_stretch(problem, np.arange(problem.size))
    assert problem.fits(route)
    assert problem.collected(route) == best


def test_the_mix_has_the_length_asked_for_and_earns_its_bound():
    instance = mlp.Instance.from_points(np.random.default_rng(0).random((40, 2)))
    problem = build_model(instance, 2.0).narrowed().problem
    search = TreeSearch(TreeOracle(problem.distance, problem.reward, np.arange(problem.size)), 7)
    mix, bound = search.mix(2.0), search.reward_bound(problem.loosened(2.0))
    assert all(7 in tree.heads for _, tree in mix)
    assert sum(share * tree.length for share, tree in mix) == pytest.approx(2.0)
    assert sum(share * tree.reward for share, tree in mix) >= bound * (1 - 1e-9)
