"""Greedy dispatch on points and on graphs."""

import numpy as np
import pytest

import mlp
from benchmarks.large_routes import KINDS, Yards
from mlp.core import pricing
from mlp.model.dispatch import Dispatch
from mlp.search.construct import boxes, searches
from mlp.search.construct.first_routes import first_routes, tree_routes
from mlp.search.construct.greedy import greedy_by_rows
from mlp.search.tree.smith import smith_routes


@pytest.mark.parametrize("count", [1, 8, 9, 200])
def test_with_final_claims_the_tree_of_boxes_chooses_as_the_table_does(count, monkeypatch):
    monkeypatch.setattr(boxes, "_BOXES_PER_POINT", 0)
    monkeypatch.setattr(boxes, "_SPARE_BOXES", 0)
    generator = np.random.default_rng(count)
    weight = generator.integers(0, 4, count)
    points = mlp.Instance.from_points(
        generator.random((count + 1, 2)), stops=range(1, count + 1), node_weight=weight
    )
    fleet = [0, mlp.Vehicle(0, available=0.3), mlp.Vehicle(0, available=0.1)]
    problem = Dispatch(points, fleet).problem()
    by_boxes = boxes.greedy_by_boxes(problem, problem.network)
    assert all(map(np.array_equal, by_boxes, greedy_by_rows(problem, problem.matrix.__getitem__)))


def test_a_far_vehicle_loses_its_claim_to_a_near_one():
    line = mlp.Instance.from_edges([0, 1, 2], [1, 2, 3], [1, 1, 100], 0, stops=[1, 2])
    problem = Dispatch(line, [0, 3]).problem()
    routes, latency = searches.greedy_by_searches(problem, problem.network)
    assert [route.tolist() for route in routes] == [[1, 2], []]
    assert latency == 3


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_many_starts_beat_nearest_start_then_nearest_neighbour(kind, uneven):
    yards = Yards(kind, 60, uneven=uneven)
    problem = Dispatch(yards.instance, yards.starts).problem()
    assert pricing.objective(problem, first_routes(problem)) < yards.simple_latency()
    assert "matrix" not in vars(problem)


@pytest.mark.parametrize("effort", [1, 5000, 10**7])
@pytest.mark.parametrize("kind", ["one-way streets", "points"])
def test_every_stop_is_served_wherever_the_effort_runs_out(kind, effort, monkeypatch):
    monkeypatch.setattr(boxes, "_BOXES_PER_POINT", 0)
    monkeypatch.setattr(boxes, "_SPARE_BOXES", effort)
    monkeypatch.setattr(searches, "_SETTLED_PER_NODE", 0)
    monkeypatch.setattr(searches, "_SPARE_SETTLED", effort)
    yards = Yards(kind, 60, crowded=True)
    problem = Dispatch(yards.instance, yards.starts).problem()
    routes = first_routes(problem)
    assert np.array_equal(np.sort(np.concatenate(routes)), problem.stops)
    assert pricing.objective(problem, routes) < np.inf


def test_many_starts_on_a_large_tree_beat_smiths_order():
    generator, lower = np.random.default_rng(0), np.arange(1, 4000)
    upper = np.maximum(lower - generator.integers(1, 30, len(lower)), 0)
    tree = mlp.Instance.from_edges(upper, lower, generator.integers(1, 100, len(lower)), 0)
    problem = Dispatch(tree, generator.choice(lower, 80).tolist()).problem()
    by_smith = pricing.objective(problem, smith_routes(problem))
    assert pricing.objective(problem, tree_routes(problem)) < 0.9 * by_smith
