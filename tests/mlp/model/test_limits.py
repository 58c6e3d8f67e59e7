"""The limits of stops and vehicles, in the forms that users give them."""

import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mlp
from mlp import Vehicle
from mlp.vehicle import to_fleet
from tests.mlp.io.samples import limits

INF = math.inf


def road(**keywords):
    graph = nx.path_graph("abc")
    graph.add_node("c", due=7, needs="gas, tow")
    return mlp.Instance.from_graph(graph, "a", weight=None, **keywords)


@pytest.mark.parametrize("stops", [None, ["b", "c"]])
@pytest.mark.parametrize(
    "given", ["due", {"c": 7}, {"b": INF, "c": 7}, pd.Series({"b": math.nan, "c": 7}), [None, 7]]
)
def test_a_stop_that_is_given_no_limit_has_none(stops, given):
    given = [0, *given] if isinstance(given, list) and stops is None else given
    instance = road(stops=stops, tw_late=given, penalty=given)
    assert limits(instance) == {"tw_late": [INF, 7], "penalty": [INF, 7]}
    assert limits(pickle.loads(pickle.dumps(instance))) == limits(instance)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("needs", [(), ("gas", "tow")]),
        ({"c": {"tow", "gas"}}, [(), ("gas", "tow")]),
        ({"b": "gas"}, [("gas",), ()]),
        ([None, [2, np.int64(1)], ("gas", "gas")], [(1, 2), ("gas",)]),
        ({"gas"}, [("gas",), ("gas",)]),
    ],
)
def test_the_forms_of_skills(given, expected):
    instance = road(skills=given)
    assert limits(instance) == limits(pickle.loads(pickle.dumps(instance))) == {"skills": expected}
    assert limits(instance.replace(service_time=1)) == limits(instance)
    assert limits(instance.replace(skills=())) == {}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: road(tw_early={"c": 8}, tw_late="due"),
            "the window of 'c' closes before it opens",
        ),
        (
            lambda: road(tw_late="due").replace(tw_early=8),
            "the window of 'c' closes before it opens",
        ),
        (lambda: road(demand={"b": -1}), "the demand of 'b' is negative"),
        (lambda: road(demand=[0, math.nan, 1]), "the demand of 'b' is missing or NaN"),
        (lambda: road(demand=2**62), "the demands add up"),
        (lambda: road(tw_early={"b": INF}), "the tw_early of 'b' is infinite"),
        (lambda: road(penalty={"b": 1e300}), r"overflow.*'b' has penalty 1e\+300"),
        (lambda: road(tw_late={"z": 1}), "tw_late: key 'z' is not a node"),
        (lambda: road(skills={"b": [1.5]}), "the skills of 'b' must be names"),
        (lambda: road(skills="gas"), "skills: nodes have no attribute 'gas'"),
        (lambda: Vehicle(capacity=-1, name="van"), "vehicle 'van': capacity is negative"),
        (lambda: Vehicle(available=5, tw_late=4, name="van"), "name='van'.* ends before it begins"),
        (lambda: Vehicle(name=3), "must be text"),
        (lambda: mlp.solve(road(), vehicles=[Vehicle(end="z")]), "end 'z' is not a node"),
        (
            lambda: mlp.solve(road(), vehicles=["a", Vehicle(capacity=1)]),
            "vehicle 2 has a capacity",
        ),
        (lambda: mlp.solve(road(skills="needs")), "stop 'c' .* no vehicle has the skill 'gas'"),
        (
            lambda: mlp.solve(
                road(skills="needs"), vehicles=[Vehicle(skills=[s]) for s in ("gas", "tow")]
            ),
            "stop 'c' .* no one vehicle has all of the skills 'gas' and 'tow'",
        ),
        (lambda: mlp.solve(road(), unit_distance_cost=-1), "unit_distance_cost is negative"),
        (lambda: mlp.solve(road(), infeasible="skip"), 'infeasible must be "error" or "drop"'),
        (lambda: mlp.Instance.from_damage(road(), {"b": 1}).replace(penalty=3), "every spot"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_limits_are_named(make, message):
    with pytest.raises(mlp.InputError, match=message):
        make()


def test_a_vehicle_is_a_value_and_shows_only_what_is_set():
    assert Vehicle(skills={"b", "a"}, capacity=INF) == Vehicle(skills="a;b")
    assert repr(Vehicle("a")) == "Vehicle(start='a', available=0)"
    assert repr(Vehicle(capacity=0)) == "Vehicle(start=None, available=0, capacity=0)"


def test_a_count_or_a_start_makes_more_of_the_inputs_own_vehicle():
    van = Vehicle(capacity=9, end="a", tw_late=60)
    assert to_fleet(None, [van] * 2, "a") == (van,) * 2
    assert to_fleet(5, [van] * 2, "a") == (van,) * 5
    moved, plain = to_fleet(["b", Vehicle()], [van], "a")
    assert (moved, plain) == (Vehicle("b", capacity=9, end="b", tw_late=60), Vehicle())
    depots = [Vehicle("a", capacity=9), Vehicle("b", capacity=9)]
    assert to_fleet(3, depots, "a") == (*depots, depots[0])
    mixed = [Vehicle("a", capacity=9), Vehicle("b", capacity=5)]
    assert to_fleet(["b", "b"], mixed, "a") == (mixed[1],) * 2
    with pytest.raises(mlp.InputError, match="the instance's vehicles differ"):
        to_fleet(3, mixed, "a")


def test_the_way_to_an_end_counts_for_latency_only_if_closed():
    routes, fleet = (
        [["a", "c", "b"], ["a"]],
        [Vehicle(end="c", tw_late=4), Vehicle(end="c", tw_late=0)],
    )
    assert mlp.latency(road(), routes, vehicles=fleet) == 5
    assert mlp.latency(road(), routes, vehicles=fleet, closed=True) == 9
    assert mlp.latency(road(), routes[:1], vehicles=[Vehicle(tw_late=3)]) == 5
    with pytest.raises(mlp.InputError, match="reaches its end, 'a', at 4, but its shift ends at 3"):
        mlp.latency(road(), routes[:1], vehicles=[Vehicle(tw_late=3)], closed=True)


def test_spots_of_a_damaged_network_take_skills_and_windows():
    storm = mlp.Instance.from_damage(road(), {"b": 2, ("b", "c"): 1}, skills={("b", "c"): "line"})
    routes, crew = [["a", ("b", "c"), "b"]], [Vehicle(skills=["line"])]
    assert mlp.latency(storm.replace(tw_early={"b": 10}), routes, vehicles=crew) == 24
    with pytest.raises(mlp.InputError, match="lacks these skills: 'line'"):
        mlp.latency(storm, routes)


def test_a_progress_without_an_objective_has_its_latency():
    assert mlp.Progress(7, 5, 0.1).objective == 7
    assert mlp.Progress(7, 5, 0.1, objective=10).gap == 0.5
