"""Damaged networks through the public functions."""

import math

import pytest
from hypothesis import assume, given, settings

import mlp
from tests import brute_force
from tests.cases import at_most, instance_of, options_of
from tests.mlp.restoration.storms import any_storms, limited_storms, random_storm


@pytest.mark.parametrize("method", ["auto", "exact"])
@settings(max_examples=60)
@given(case=any_storms(max_spots=4) | limited_storms(max_spots=4))
def test_the_optimum_is_proved(method, case):
    instance, options, optimum = instance_of(case), options_of(case), brute_force.optimum(case)
    if optimum == math.inf:
        with pytest.raises(mlp.InputError):
            mlp.solve(instance, method=method, **options)
        return
    solution = mlp.solve(instance, method=method, threads=1, **options)
    assert solution.optimal
    assert at_most(solution.lower_bound, optimum)
    assert solution.objective == pytest.approx(optimum, rel=1e-9)
    assert solution.objective == pytest.approx(brute_force.objective(case, solution.routes))


@settings(max_examples=60)
@given(any_storms(max_spots=4))
def test_the_search_alone_brackets_the_optimum(case):
    solution = mlp.solve(instance_of(case), method="local-search", threads=1, **options_of(case))
    assert solution.latency == pytest.approx(brute_force.latency(case, solution.routes))
    assert at_most(solution.lower_bound, brute_force.optimum(case))


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("spots", "crews"), [(20, 1), (10, 3), (10, [0, 20, 40, 59])])
@pytest.mark.parametrize("ties", [0, 8])
def test_proofs_reach_twenty_spots_for_one_crew_and_ten_for_several(method, spots, crews, ties):
    solution = mlp.solve(
        random_storm(3, spots, ties=ties), vehicles=crews, method=method, threads=1
    )
    assert solution.optimal
    assert solution.guarantee == 1


def test_a_spot_may_be_repaired_before_its_parent():
    line = mlp.Instance.from_edges([0, 1], [1, 2], [1, 1], 0, node_weight={2: 1})
    roads = mlp.Instance.from_points([[0], [10], [1]], rounding="floor")
    solution = mlp.solve(mlp.Instance.from_damage(line, {1: 0, 2: 0}, roads=roads))
    assert (solution.routes, solution.latency) == ([[0, 2, 1]], 10)


def test_an_earlier_plan_is_carried_over_and_never_made_worse():
    storm = random_storm(0, 25)
    plan = mlp.solve(storm, vehicles=3, threads=1)
    assert mlp.latency(storm, plan) == plan.latency
    assert mlp.solve(storm, vehicles=3, initial=plan, time_limit=0).latency <= plan.latency
    spots = [*plan.routes[0][2:], *plan.routes[1][1:], *plan.routes[2][1:]]
    fresh = next(node for node in storm.nodes if node not in storm.stops)
    later = storm.replace(stops=[*spots, fresh], service_time=5)
    assert set(mlp.solve(later, vehicles=3, initial=plan, threads=1).times) == {*spots, fresh}


def test_exact_refuses_at_once_what_it_cannot_prove():
    with pytest.raises(mlp.InputError, match="at most 14 damaged spots with these crews"):
        mlp.solve(random_storm(0, 15), vehicles=2, method="exact")


def test_compare_and_solve_many_take_storms():
    storms = [random_storm(seed, 6) for seed in range(2)]
    comparison = mlp.compare(storms[0], vehicles=2, threads=1)
    assert list(comparison.skipped) == ["archer-blasiak", "post-swamy"]
    assert all("a damaged network" in reason for reason in comparison.skipped.values())
    solutions = mlp.solve_many(storms, vehicles=2)
    assert solutions[0].latency == comparison.solutions["exact"].latency


@settings(max_examples=40)
@given(limited_storms(max_spots=4))
def test_the_search_alone_keeps_the_limits(case):
    optimum = brute_force.optimum(case)
    assume(optimum < math.inf)
    solution = mlp.solve(instance_of(case), method="local-search", threads=1, **options_of(case))
    assert solution.objective == brute_force.objective(case, solution.routes)
    assert solution.lower_bound <= optimum <= solution.objective


@pytest.mark.parametrize("ties", [0, 6])
def test_the_search_finds_the_optimum_under_shifts_skills_and_windows(ties):
    storm = random_storm(5, 10, ties=ties)
    first, second, third, *_ = storm.stops
    storm = storm.replace(skills={first: {"crane"}}, tw_early={second: 90}, tw_late={third: 420})
    shifts = [
        mlp.Vehicle(available=begin, tw_late=begin + 200, end=0, skills=skills)
        for begin in (0, 300)
        for skills in ((), {"crane"})
    ]
    found = mlp.solve(storm, vehicles=shifts, method="local-search", threads=1)
    assert found.latency == mlp.solve(storm, vehicles=shifts, method="exact").lower_bound
