"""The subset program, the beam, and branch and bound, against enumeration and each other."""

import math

import pytest
from hypothesis import given, settings

import mlp
from mlp.core.tasks import Best, InfeasibleError
from mlp.restoration.exact.beam import beam_task
from mlp.restoration.exact.branching import branching_task
from mlp.restoration.exact.sets import subset_task
from tests import brute_force
from tests.cases import at_most, dispatch_of
from tests.mlp.restoration.storms import any_storms, limited_storms, random_problem


def check_proves(task, case):
    dispatch, optimum = dispatch_of(case), brute_force.optimum(case)
    best = Best(dispatch.problem())
    if optimum == math.inf:
        with pytest.raises(InfeasibleError):
            sum(task(best.problem, best))
        return
    for _ in task(best.problem, best):
        assert at_most(best.lower_bound, optimum)
    assert best.solved
    assert at_most(best.lower_bound, optimum)
    found = brute_force.objective(case, dispatch.labelled(best.routes))
    assert found == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("task", [subset_task, beam_task])
@settings(max_examples=100)
@given(case=any_storms(max_vehicles=1))
def test_one_crew_is_solved(task, case):
    check_proves(task, case)


@settings(max_examples=250)
@given(any_storms(max_spots=4) | limited_storms(max_spots=4))
def test_branching_solves_any_crews_under_any_limits(case):
    check_proves(branching_task, case)


@pytest.mark.parametrize("roads", [None, "points"])
@pytest.mark.parametrize("seed", range(24))
def test_no_pass_of_the_beam_claims_more_than_the_subset_program_finds(roads, seed):
    crew = [mlp.Vehicle(seed * (seed % 2), available=seed % 5)]
    problem = random_problem(seed, 13, crew, seed % 4 == 3, ties=4 * (seed % 3 == 2), roads=roads)
    sum(subset_task(problem, optimum := Best(problem)))
    best = Best(problem)
    for _ in beam_task(problem, best):
        assert best.lower_bound <= optimum.objective
    assert best.lower_bound == best.objective == optimum.objective
