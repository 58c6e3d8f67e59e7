"""Three plausible arguments that give a bound above the optimum."""

import math

import mlp
from mlp.bounds.quick.bound import quick_bound
from mlp.bounds.quick.expanding import expanding_search_bound
from mlp.bounds.quick.radii import earliest_arrivals
from mlp.exact.beam.on_any_network import lagrangian_beam_task
from mlp.exact.beam.on_tree import beam_task
from mlp.exact.paths import path_work
from mlp.exact.subsets import subset_task
from mlp.model.dispatch import Dispatch
from tests.mlp.exact.running import finish


def test_radii_are_not_matrix_entries():
    detour = mlp.Instance.from_matrix([[0, 1, 100], [1, 0, 1], [100, 1, 0]])
    problem = Dispatch(detour, 2).problem()
    assert earliest_arrivals(problem).tolist() == [0, 1, 2]
    assert quick_bound(problem)[0] == finish(subset_task, problem).objective == 3


def test_rounded_points_break_the_triangle_inequality_too():
    line = mlp.Instance.from_points([[0, 0], [1.4, 0], [2.8, 0]], rounding="tsplib")
    problem = Dispatch(line, 2).problem()
    assert earliest_arrivals(problem).tolist() == [0, 1, 2]
    assert quick_bound(problem)[0] == 3


def test_several_vehicles_are_not_one_stroll_cut_in_pieces():
    star = mlp.Instance.from_edges([0, 0, 0], [1, 2, 3], [1, 1, 1], 0)
    problem = Dispatch(star, 3).problem()
    assert 2.9 < expanding_search_bound(problem) <= 3
    assert quick_bound(problem)[0] == finish(subset_task, problem).objective == 3


def test_a_stop_with_a_service_time_may_be_passed_unserved():
    work = {"node_weight": {1: 1, 2: 100}, "service_time": {1: 100, 2: 0}}
    problem = Dispatch(mlp.Instance.from_edges([0, 1], [1, 2], [1, 1], 0, **work)).problem()
    assert path_work(problem) == math.inf
    assert quick_bound(problem)[0] <= 303
    for task in (subset_task, beam_task, lagrangian_beam_task):
        best = finish(task, problem)
        assert best.objective == best.lower_bound == 303
