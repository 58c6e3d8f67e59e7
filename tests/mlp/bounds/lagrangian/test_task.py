import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mlp
from mlp.bounds.lagrangian import enumeration, finish, graph, refinement, restricted, splitting
from mlp.bounds.lagrangian.task import first_bound_work, lagrangian_fits, lagrangian_task
from mlp.model.dispatch import Dispatch
from tests.brute_force import Case, optimum
from tests.cases import FLOATS, SMALL, at_most, cases, dispatch_of
from tests.mlp.bounds.lagrangian.support import (
    assert_proves,
    clustered_case,
    clustered_cases,
    optimum_by_subsets,
    poor_start,
)

FEWER = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("numbers", [SMALL, FLOATS], ids=["integers", "floats"])
@given(data=st.data())
def test_proves_the_optimum_of_any_small_input(numbers, data):
    case = data.draw(cases(max_nodes=6, numbers=numbers, own_starts=True))
    assert_proves(case, optimum(case))


@FEWER
@given(cases(max_nodes=5, own_starts=True))
def test_the_two_brute_forces_agree(case):
    assert optimum_by_subsets(case) == optimum(case)


@FEWER
@given(clustered_cases(st.integers(1, 3)), st.booleans())
def test_finds_and_proves_the_optimum_from_poor_routes(case, prove):
    assert_proves(case, optimum_by_subsets(case), prove=prove)


@FEWER
@given(clustered_cases(st.integers(1, 2)))
def test_an_optimum_just_below_the_best_known_is_not_cut_off(case):
    least = optimum_by_subsets(case)

    def nearly_optimal(problem):
        best = poor_start(problem)
        best.objective = min(best.objective, least + 1 if problem.integral else least * (1 + 1e-8))
        return best

    assert_proves(case, least, best_of=nearly_optimal)


@FEWER
@given(clustered_cases(st.just(1), weights=("unit", "tenths")), st.booleans())
def test_splitting_and_branching_alone_find_the_optimum(case, branch_early):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(refinement, "_STALLED", 1e9 if branch_early else 0.0)
        patch.setattr(restricted, "_ARCS_PER_STOP", 2)
        assert_proves(case, optimum_by_subsets(case))


@FEWER
@given(clustered_cases(st.integers(1, 3), weights=("unit", "small")), st.booleans())
def test_bounds_stay_valid_when_memory_is_short(case, prove):
    least, problem = optimum_by_subsets(case), dispatch_of(case).problem()
    best = poor_start(problem)
    assume(not best.solved)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "ROOMY_ARCS", 300)
        patch.setattr(refinement, "ROOMY_ARCS", 150)
        patch.setattr(splitting, "MAX_ARCS", 400)
        patch.setattr(enumeration, "_MAX_BYTES", 5_000)
        patch.setattr(finish, "_SMALL", 0)
        sum(lagrangian_task(problem, best, prove=prove))
    assert best.lower_bound > 0
    assert at_most(best.lower_bound, least)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize("vehicles", [1, 2])
def test_the_size_of_the_unit_does_not_matter(scale, vehicles):
    case = clustered_case(1, 8, vehicles, plain=True)
    case = replace(case, distance=[[scale * length for length in row] for row in case.distance])
    assert_proves(case, optimum_by_subsets(case))


@pytest.mark.parametrize("tiny", [1e-308, 5e-324])
@pytest.mark.parametrize("seed", range(4))
def test_a_cluster_may_weigh_next_to_nothing(seed, tiny):
    case = clustered_case(seed, 7, plain=True)
    case = replace(case, weight=dict.fromkeys(case.weight, tiny) | {1: 1.0})
    assert_proves(case, optimum_by_subsets(case))


@pytest.mark.parametrize("vehicles", [1, 2])
def test_all_weights_may_be_next_to_nothing(vehicles):
    case = clustered_case(0, 7, vehicles, plain=True)
    case = replace(case, weight={stop: stop * 1e-311 for stop in case.weight})
    assert_proves(case, optimum_by_subsets(case))


def test_a_branch_that_is_cut_short_proves_nothing(monkeypatch):
    case = clustered_case(1, 8, weights="real", plain=True)
    least, problem = optimum_by_subsets(case), dispatch_of(case).problem()
    best = poor_start(problem)
    best.objective = least * (1 + 4e-10)
    monkeypatch.setattr(best, "offer", lambda routes: False)
    refine = refinement.Refinement.run

    def overtaken(self):
        best.certify(least, "another")
        return refine(self)

    monkeypatch.setattr(refinement.Refinement, "run", overtaken)
    sum(lagrangian_task(problem, best))
    assert (best.lower_bound, best.bound_name) == (least, "another")


@pytest.mark.parametrize("length", [0.1, 0.3, 0.7, 1.0])
@pytest.mark.parametrize("count", [11, 12, 13])
def test_ends_when_more_arcs_tie_than_fit_in_memory(monkeypatch, count, length):
    stops = range(1, count + 1)
    distance = [[length * (u != v) for v in range(count + 1)] for u in range(count + 1)]
    distance[0][1] *= 9
    case = Case(distance, dict.fromkeys(stops, 1), dict.fromkeys(stops, 0), [(0, 0)])
    best = poor_start(dispatch_of(case).problem())
    monkeypatch.setattr(best, "offer", lambda routes: False)
    monkeypatch.setattr(graph, "MAX_ARCS", 300)
    task = lagrangian_task(best.problem, best)
    assert len(list(islice(task, 20))) < 20
    assert at_most(best.lower_bound, length * count * (count + 1) / 2)


@pytest.mark.parametrize("vehicles", [1, 3])
def test_proves_an_input_on_which_all_routes_tie(vehicles):
    stops = range(1, 31)
    distance = [[0.1 * (u != v) for v in range(31)] for u in range(31)]
    case = Case(distance, dict.fromkeys(stops, 1), dict.fromkeys(stops, 0), [(0, 0)] * vehicles)
    each = len(stops) // vehicles

    def shared_evenly(problem):
        best = poor_start(problem)
        best.offer(np.split(problem.stops, vehicles))
        return best

    assert_proves(case, vehicles * 0.1 * each * (each + 1) / 2, best_of=shared_evenly)


@pytest.mark.parametrize("vehicles", [1, 8])
def test_its_course_depends_only_on_its_input(vehicles):
    instance = mlp.Instance.from_matrix(clustered_case(3, 32, plain=True).distance)
    problem = Dispatch(instance, vehicles).problem()
    routes = [
        route[1:] for route in mlp.solve(instance, vehicles=vehicles, method="local-search").routes
    ]

    def course():
        best = poor_start(problem)
        best.offer([np.array(route, np.int64) for route in routes])
        steps = [(work, best.lower_bound) for work in lagrangian_task(problem, best)]
        assert best.solved
        assert best.bound_name == "Lagrangian"
        return steps

    assert course() == course()


def test_far_more_vehicles_than_stops():
    case = clustered_case(2, 7, 7, plain=True)
    assert_proves(replace(case, fleet=case.fleet * 300), optimum_by_subsets(case))


def test_better_routes_may_arrive_between_slices():
    case = clustered_case(5, 30, plain=True)
    problem = dispatch_of(case).problem()
    found = mlp.solve(mlp.Instance.from_matrix(case.distance), method="exact")
    for arrival in range(4):
        best = poor_start(problem)
        for index, _ in enumerate(lagrangian_task(problem, best)):
            if index == arrival:
                best.offer([np.array(found.routes[0][1:])])
        assert best.lower_bound == best.objective == found.objective


def test_estimates_grow_with_the_input_and_large_ones_do_not_fit():
    def problem(stops):
        points = np.random.default_rng(0).random((stops + 1, 2))
        return Dispatch(mlp.Instance.from_points(points)).problem()

    assert first_bound_work(problem(0)) == 0
    assert 0 < first_bound_work(problem(100)) < 0.1 < first_bound_work(problem(1000)) < math.inf
    assert lagrangian_fits(problem(1000))
    assert not lagrangian_fits(problem(5000))


@pytest.mark.parametrize(
    ("file", "options", "published"),
    [("tsplib/dantzig42.tsp", {"closed": True}, 12528), ("trp/TRP-S50-R1.txt", {}, 12198)],
)
def test_proves_published_optima(public_data, file, options, published):
    solution = mlp.solve(mlp.read(public_data / file), method="exact", **options)
    assert solution.lower_bound == solution.latency == published
