import math
import random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mlp
from mlp import Vehicle
from mlp.bounds import limits
from mlp.bounds.infeasibility import prove_infeasible
from mlp.bounds.left_out import why_left_out
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, LIMITS, cases, dispatch_of
from tests.mlp.bounds.limited import limited_case, limited_cases


def star(stops, length=1, **values):
    """Every stop is `length` from the root, and twice that from any other."""
    return mlp.Instance.from_edges([0] * stops, range(1, stops + 1), [length] * stops, 0, **values)


def proof(instance, vehicles):
    dispatch = Dispatch(instance, vehicles)
    error = prove_infeasible(dispatch.problem())
    return error and (error.constraint, dispatch.message(error))


@settings(max_examples=max(300, settings().max_examples))
@given(
    cases(max_nodes=6, own_starts=True, limits=True)
    | cases(max_nodes=6, own_starts=True, limits=True, numbers=FLOATS)
    | cases(["matrix", "asymmetric"], 6, limits=["tw_early", "tw_late", "shift_end", "capacity"]),
    st.sampled_from([-1, 1, 1]),
    st.booleans(),
)
def test_a_proof_is_never_false(case, work, fewer_vehicles):
    if fewer_vehicles and len(case.fleet) > 1 and not case.skills:
        case.fleet = case.fleet[:-1]
        case.ends = case.ends and case.ends[:-1]
    dispatch = dispatch_of(case)
    with patch.object(limits, "_MAX_WORK", work):
        error = prove_infeasible(dispatch.problem())
    if error is not None:
        assert error.proved
        assert "{" not in dispatch.message(error)
        # The stops that it names are enough.
        others = set(case.weight) - set(dispatch.stop_labels(error.sites))
        case.penalty = dict.fromkeys(others, 0)
        assert brute_force.optimum(case) == math.inf


def squeezed_case(seed):
    """Each stop could be served alone, but the limits were made for one more vehicle."""
    rng = random.Random(seed)
    names = [name for name in LIMITS if rng.random() < (0.15 if name == "penalty" else 0.5)]
    case, _ = limited_case(seed, rng.randint(3, 5), rng.randint(2, 3), names)
    case.fleet, case.ends = case.fleet[:-1], case.ends and case.ends[:-1]
    case.vehicle_skills[0] = set("abc")
    return case


def test_every_argument_is_reached_and_none_is_false():
    messages = ""
    for case in map(squeezed_case, range(300)):
        dispatch = dispatch_of(case)
        if (error := prove_infeasible(dispatch.problem())) is not None:
            messages += dispatch.message(error)
            assert brute_force.optimum(case) == math.inf
    for words in ("arrives before", "the demand is", "of travel and service", "in time by one"):
        assert words in messages


@given(limited_cases(LIMITS))
def test_a_plan_that_only_just_fits_is_not_refused(case_and_plan):
    assert prove_infeasible(dispatch_of(case_and_plan[0]).problem()) is None


@pytest.mark.parametrize(
    ("instance", "vehicles", "constraint", "words"),
    [
        (star(1, 52, tw_late=40), 1, "tw_late", "until 40, but no vehicle arrives before 52"),
        (star(2, 52, tw_late=4, speed=2), 1, "tw_late", "before 26 (1 more cannot be served"),
        (star(1, demand=7), [Vehicle(capacity=5)], "capacity", "7, but no vehicle carries more"),
        (star(1, 3), [Vehicle(end=0, tw_late=5)], "shift", "until 6, whose shift ends at 5"),
        (
            star(3, demand=4),
            [Vehicle(capacity=5)] * 2,
            "capacity",
            "12, but the vehicles can carry 10",
        ),
        (star(3, demand=3), [Vehicle(capacity=5)] * 2, "capacity", "no two of them fit into one"),
        (star(3, 5, tw_early=20, tw_late=25), 2, "tw_late", "the fleet has only 2 vehicles"),
        (star(4, service_time=9), [Vehicle(tw_late=19)] * 2, "shift", "least 40 of travel and"),
        (
            star(4, demand=2, skills={1: ["a"], 2: ["a"], 3: ["a"]}),
            [Vehicle(capacity=5, skills=["a"], name="van"), Vehicle(capacity=99)],
            "capacity",
            "the demand is 6, but the only suitable vehicles (vehicle 'van') can carry 5",
        ),
        (
            star(4, service_time=9, skills={1: ["a"], 2: ["a"], 3: ["a"]}),
            [Vehicle(tw_late=25, skills=["a"]), Vehicle()],
            "shift",
            "(vehicle 1) have 25 until then",
        ),
    ],
)
def test_each_argument_names_its_limit_and_numbers(instance, vehicles, constraint, words):
    found, message = proof(instance, vehicles)
    assert found == constraint
    assert words in message


def test_a_detour_through_an_optional_stop_may_be_the_only_way_in_time():
    distance = [[0, 1, 99, 1], [99, 0, 1, 99], [99, 99, 0, 99], [99, 1, 99, 0]]
    instance = mlp.Instance.from_matrix(distance, tw_late={2: 3, 3: 1}, penalty={1: 0})
    assert proof(instance, 1) is None
    assert mlp.solve(instance).routes == [[0, 3, 1, 2]]


def test_rounding_within_the_tolerance_is_no_proof():
    assert proof(star(3, demand=0.1), [Vehicle(capacity=0.3)]) is None
    assert proof(star(1, 1 + 5e-10, tw_late=1.0), 1) is None
    assert proof(star(1, 10**10 + 1, tw_late=10**10), 1) is not None


@pytest.mark.parametrize("method", ["auto", "exact", "local-search"])
def test_solve_refuses_before_it_searches(method):
    with pytest.raises(mlp.InputError, match="the demand is 300, but the vehicles can carry 299"):
        mlp.solve(star(300, demand=1), vehicles=[Vehicle(capacity=299)], method=method)


def test_each_stop_left_out_gets_its_own_obstacle():
    values = {
        "demand": {1: 3, 2: 3, 3: 9, 4: 0, 5: 0, 6: 0},
        "tw_late": {1: 1, 4: 2},
        "penalty": {5: 1},
        "service_time": {1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 8},
    }
    dispatch = Dispatch(star(6, **values), [Vehicle(capacity=5, tw_late=10)])
    obstacles = why_left_out(dispatch.problem(), [np.array([1])])
    assert [dispatch.explain(np.array([site]), why) for site, why in obstacles.items()] == [
        "stop 2 has a demand of 3, but no suitable vehicle has room for more than 2",
        "stop 3 has a demand of 9, but no vehicle carries more than 5",
        "stop 4 would make a route late for a window or its shift, by at least 2",
        "stop 5 is left out at its penalty of 1",
        "stop 6 would make a route late for a window or its shift, by at least 1",
    ]


@given(limited_cases(LIMITS))
def test_a_stop_that_fits_is_not_said_to_be_blocked(case_and_plan):
    case, plan = case_and_plan
    dispatch, shorter = dispatch_of(case), [plan[0][:-1], *plan[1:]]
    assume(brute_force.route_latency(case, 0, shorter[0][1:]) < math.inf)
    routes = dispatch.indexed(shorter, partial=True)
    (complaint,) = why_left_out(dispatch.problem(), routes).values()
    assert complaint.template.startswith(("is left out at", "was given no place"))
