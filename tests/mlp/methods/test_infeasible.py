"""`solve` under any mix of limits, against enumeration: bounds, proofs and partial plans."""

import math
import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import mlp
from mlp import Vehicle
from mlp.methods import catalogue
from mlp.methods.selection import Role
from tests import brute_force
from tests.cases import FLOATS, at_most, cases, instance_of, options_of, storms, with_limits

LIMITED = cases(max_nodes=6, own_starts=True, limits=True) | cases(
    kinds=("matrix", "asymmetric"), max_nodes=5, numbers=FLOATS, limits=True
)
FEWER = settings(max_examples=settings().max_examples // 3)


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr("mlp.search.iterated._DEFAULT_WORK", {1: 0.001, 100: 0.001})


@pytest.fixture
def without_programs(monkeypatch, briefly):
    """Send even small inputs through the searches and the bounds."""
    others = [algorithm for algorithm in catalogue.CATALOGUE if algorithm.role is not Role.PROGRAM]
    monkeypatch.setattr(catalogue, "CATALOGUE", others)


def assert_certified(case, solution):
    optimum = brute_force.optimum(case)
    assert solution.objective == pytest.approx(brute_force.objective(case, solution.routes))
    assert solution.latency == pytest.approx(brute_force.latency(case, solution.routes))
    assert at_most(solution.lower_bound, optimum)
    if solution.optimal:
        assert solution.objective == pytest.approx(optimum, rel=2e-9)


def most_weight(case):
    """Return the most (weight, stops) of required stops that feasible routes serve."""
    required = [stop for stop in case.weight if stop not in case.penalty]
    return max(
        (sum(case.weight[stop] for stop in kept), len(kept))
        for count in range(len(required) + 1)
        for kept in combinations(required, count)
        if brute_force.optimum(brute_force.without_stops(case, {*required} - {*kept})) < math.inf
    )


def solved(case, **options):
    """Check the solution, or else the error and its partial plan. Return the plan and the error."""
    try:
        solution, error = mlp.solve(instance_of(case), **options_of(case), **options), None
    except mlp.InfeasibleError as raised:
        solution, error = raised.partial, raised
        assert not error.proved or brute_force.optimum(case) == math.inf
        assert error.stops
        assert set(error.stops) <= set(case.weight) - set(case.penalty)
    given_up = set(solution.unassigned) - set(case.penalty)
    assert bool(given_up) == (error is not None)
    assert_certified(brute_force.without_stops(case, given_up), solution)
    return solution, error


@pytest.mark.parametrize("method", ["auto", "exact"])
@given(case=LIMITED)
def test_a_small_input_is_settled_exactly(case, method):
    solution, error = solved(case, method=method, threads=1)
    assert solution.optimal
    if error is not None:
        assert error.proved
        served = [stop for stop in solution.times if stop not in case.penalty]
        weight, count = most_weight(case)
        if all(isinstance(one, int) for one in case.weight.values()):
            assert (sum(case.weight[stop] for stop in served), len(served)) == (weight, count)
        dropped = mlp.solve(instance_of(case), **options_of(case), method=method, infeasible="drop")
        assert dropped.routes == solution.routes


@pytest.mark.usefixtures("without_programs")
@pytest.mark.parametrize("method", ["auto", "exact", "local-search"])
@FEWER
@given(case=LIMITED)
def test_the_searches_and_bounds_keep_every_limit_and_prove_nothing_false(case, method):
    solved(case, method=method, threads=1)


@pytest.mark.usefixtures("briefly")
@FEWER
@given(storms(max_spots=4, max_vehicles=2).flatmap(with_limits))
def test_limits_on_a_damaged_network(case):
    instance, optimum = instance_of(case), brute_force.optimum(case)
    solution = mlp.solve(instance, **options_of(case), infeasible="drop", threads=1)
    assert bool(solution.unassigned) == (optimum == math.inf)
    if not solution.unassigned:
        assert_certified(case, solution)
        return
    # A spot that is never repaired passes nothing on.
    never, storm = dict.fromkeys(solution.unassigned, math.inf), case.storm
    restored = brute_force.restored(storm, solution.times | never)
    assert solution.restored == {node: time for node, time in restored.items() if time < math.inf}
    rest = brute_force.without_stops(case, solution.unassigned)
    costs = []
    for routes in [solution.routes, *brute_force.plans(rest)]:
        done = dict(never)
        cost = sum(brute_force.drive(case, v, route[1:], done)[0] for v, route in enumerate(routes))
        back_on = brute_force.restored(storm, done).items()
        cost += sum(storm.customers[node] * time for node, time in back_on if time < math.inf)
        costs.append(cost + case.distance_cost * brute_force.distance(case, routes))
    assert solution.lower_bound <= min(costs) <= costs[0] == solution.objective


def road(**keywords):
    return mlp.Instance.from_edges(list("rab"), list("abc"), [20, 32, 8], "r", **keywords)


@pytest.mark.parametrize(
    ("keywords", "vehicle", "constraint", "stops", "words"),
    [
        (
            {"tw_late": {"b": 40}},
            {},
            "tw_late",
            ["b"],
            "opens until 40, but no vehicle arrives before 52",
        ),
        ({"tw_late": 10, "speed": 4}, {}, "tw_late", ["b", "c"], "until 10, .* before 13"),
        ({"demand": {"a": 9}}, {"capacity": 8}, "capacity", ["a"], "demand of 9, .* more than 8"),
        ({"demand": 3}, {"capacity": 8}, "capacity", ["a", "b", "c"], "demand is 9, .* carry 8"),
        ({}, {"tw_late": 110, "end": "r"}, "shift", ["c"], "until 120, whose shift ends at 110"),
        ({"skills": {"a": "gas"}}, {}, "skills", ["a"], "no vehicle has the skill 'gas'"),
        ({"directed": True}, {"start": "b"}, "reachability", ["a"], "cannot be reached"),
    ],
)
def test_a_proof_names_the_stops_the_limit_and_the_numbers(
    keywords, vehicle, constraint, stops, words
):
    with pytest.raises(mlp.InfeasibleError, match=words) as raised:
        mlp.solve(road(**keywords), vehicles=[Vehicle(**vehicle)])
    unread = pickle.dumps(raised.value)
    assert set(raised.value.partial.unassigned) <= set(stops)
    for error in (raised.value, pickle.loads(unread), pickle.loads(pickle.dumps(raised.value))):
        assert (error.proved, error.constraint, error.stops) == (True, constraint, stops)
        assert (str(error), error.partial.routes) == (
            str(raised.value),
            raised.value.partial.routes,
        )


def test_more_weight_wins_over_more_stops_and_over_any_latency(tmp_path):
    instance = road(demand={"a": 1, "b": 1, "c": 2}, node_weight={"a": 0.1, "b": 0.2, "c": 0.31})
    plan = mlp.solve(instance, vehicles=[Vehicle(capacity=2)], infeasible="drop")
    assert (plan.unassigned, plan.instance, plan.optimal) == (["a", "b"], instance, True)
    assert plan.objective == pytest.approx(0.31 * 60)
    assert any("stop 'a' has a demand of 1" in note for note in plan.notes)
    plan.write(tmp_path / "plan.json")
    assert mlp.read_solution(tmp_path / "plan.json", instance).lower_bound == plan.lower_bound
    tied = instance.replace(node_weight={"a": 0.1, "b": 0.2, "c": 0.3})
    assert mlp.solve(tied, vehicles=[Vehicle(capacity=2)], infeasible="drop").unassigned == ["c"]


@pytest.mark.parametrize("method", ["auto", "archer-blasiak", "post-swamy"])
def test_stops_that_are_cut_off_can_be_dropped_too(method):
    islands = mlp.Instance.from_edges([0, 2], [1, 3], [5, 1], 0)
    plan = mlp.solve(islands, method=method, infeasible="drop")
    assert (plan.routes, plan.unassigned, plan.objective) == ([[0, 1]], [2, 3], 5)


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize("time_limit", [None, 0])
def test_without_a_proof_the_error_says_so_and_names_what_is_left_out(time_limit):
    """The demands fill the vans exactly, but they are even and the capacity is odd."""
    points = np.random.default_rng(0).random((26, 2))
    instance, vans = mlp.Instance.from_points(points, demand=2), [Vehicle(capacity=25)] * 2
    with pytest.raises(mlp.InfeasibleError, match=r"may exist.*has a demand of 2") as raised:
        mlp.solve(instance, vehicles=vans, method="local-search", time_limit=time_limit, threads=1)
    error = raised.value
    assert (error.proved, error.constraint, error.partial.loads) == (False, "capacity", [24, 24])
    assert error.stops == error.partial.unassigned


def test_initial_routes_may_break_limits_and_progress_tells_both_figures():
    points, told = np.random.default_rng(1).integers(0, 99, (26, 2)), []
    instance = mlp.Instance.from_points(points, rounding="floor", demand=1)
    options = {"vehicles": [Vehicle(capacity=13)] * 2, "unit_distance_cost": 3, "threads": 1}
    plan = mlp.solve(
        instance, initial=[range(26), [0]], callback=lambda now: told.append(now) or True, **options
    )
    assert sorted(plan.loads) == [12, 13]
    assert plan.objective == plan.latency + 3 * plan.distance <= told[-1].objective
    assert told[-1].latency < told[-1].objective


def test_sweeps_and_comparisons_use_each_instances_own_vehicles(tmp_path):
    (tmp_path / "calls.csv").write_text("id,x,y,due\nyard,0,0,12\nmill,3,4,\nbarn,0,-5,\n")
    instance = mlp.read(tmp_path / "calls.csv", constraints=True)
    with pytest.raises(mlp.SweepError) as raised:
        mlp.solve_many([road(), instance])
    assert raised.value.errors[1].constraint == "shift"
    assert len(mlp.solve_many([instance], infeasible="drop")[0].unassigned) == 1
    comparison = mlp.compare(instance, vehicles=2, unit_distance_cost=1)
    assert {one.objective for one in comparison.solutions.values()} == {30}
    assert (set(comparison.skipped), str(comparison).split()[1]) == (
        {"archer-blasiak", "post-swamy"},
        "objective",
    )
