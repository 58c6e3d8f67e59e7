"""Damaged networks: their cost, their tables and roads, and what is refused."""

import math
import pickle

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlp
import mlp.orienteering
import mlp.regret
from mlp.solution import priced
from tests import brute_force
from tests.cases import FLOATS, dispatch_of, storms

from_damage = mlp.Instance.from_damage
DAMAGE = {"b": 10, ("c", "a"): 20}
ROUTES = [["s", "b", ("c", "a")]]


def feeder(**options):
    """s - a - b, and a - c - d. Each edge is 3 long."""
    graph = nx.Graph()
    places = {"s": (0, 0), "a": (3, 0), "b": (3, 4), "c": (6, 0), "d": (9, 0)}
    for weight, (node, (x, y)) in enumerate(places.items()):
        graph.add_node(node, x=x, y=y, homes=weight)
    graph.add_edges_from(["sa", "ab", "ac", "cd"], weight=3)
    return mlp.Instance.from_graph(graph, "s", **{"node_weight": "homes", **options})


def solution_of(instance, routes=ROUTES):
    dispatch = mlp.model.dispatch.Dispatch(instance, len(routes))
    return priced(dispatch, dispatch.indexed(routes))


@settings(max_examples=200)
@given(storms(max_spots=6) | storms(numbers=FLOATS), st.data())
def test_any_plan_costs_what_its_customers_wait(case, data):
    dispatch, routes = dispatch_of(case), [[start] for start, _ in case.fleet]
    for spot in data.draw(st.permutations(list(case.weight))):
        data.draw(st.sampled_from(routes)).append(spot)
    solution = priced(dispatch, dispatch.indexed(routes))
    assert solution.latency == pytest.approx(brute_force.latency(case, routes), rel=1e-12)
    assert solution.restored == brute_force.restored(case.storm, solution.times)

    outage, on = dispatch.problem().outage, {0: 0}
    for site in outage.tree.order[1:]:
        on[site] = max(on[outage.tree.parent[site]], solution.times[list(case.weight)[site - 1]])
    in_tree = sum(outage.tree.customers[site] * time for site, time in on.items())
    true = solution.outage["customer_minutes"]
    assert in_tree == pytest.approx(true, rel=1e-12) or (in_tree < true and not outage.radial)


def test_the_figures_of_a_small_storm():
    solution = solution_of(from_damage(feeder(), DAMAGE))
    assert solution.times == {"b": 16, ("c", "a"): 39}
    assert solution.restored == {"b": 16, "c": 39, "d": 39}
    assert repr(solution.latency) == "305"
    assert solution.outage == {
        **{"customers": 10, "customers_off": 9, "customer_minutes": 305},
        **{"caidi": 305 / 9, "saidi": 30.5, "back_50": 39, "back_90": 39, "back_100": 39},
    }
    for text in solution.summary(), solution._repr_html_():
        assert all(part in text for part in ("9 of 10 customers", "CAIDI", "50% by 39"))


def test_a_second_source_feeds_from_behind():
    solution = solution_of(from_damage(feeder(), DAMAGE, sources=["s", "d"]))
    assert solution.restored == {"b": 16}


def test_tables_say_what_a_mapping_says(tmp_path):
    rows = [{"Node": "b", "Repair (min)": 10}, {"from": "c", "to": "a", "Repair (min)": 20}]
    (tmp_path / "storm.csv").write_text(
        "\ufeffnode;from;to;repair_minutes\r\nb;;;10\r\n;c;a;20,0\r\n", "utf-8"
    )
    tables = rows, pd.DataFrame(rows), [("b", 10), ("c", "a", 20)], tmp_path / "storm.csv"
    for table in tables:
        assert solution_of(from_damage(feeder(), table)).latency == 305


def streets(labels, **options):
    graph = nx.Graph()
    for label, (x, y) in zip(labels, [(0, 1), (3, 1), (3, 5)], strict=True):
        graph.add_node(label, x=x, y=y)
    nx.add_path(graph, labels, weight=8)
    return mlp.Instance.from_graph(graph, labels[1], **options)


def test_crews_travel_straight_or_on_roads():
    straight = solution_of(from_damage(feeder(speed=0.5), DAMAGE, roads="straight"))
    assert straight.times == {"b": 20, ("c", "a"): 48}
    for labels in (["s", "a", "b"], [1, 2, 3], ["s", 2, 3]):
        solution = solution_of(from_damage(feeder(), DAMAGE, roads=streets(labels, speed=2)))
        assert solution.times == {"b": 18, ("c", "a"): 42}
        assert solution.walks() == [[*labels, labels[1]]]


def test_replace_changes_spots_times_customers_and_the_yard():
    storm = from_damage(feeder(), DAMAGE, roads=streets([1, 2, 3]))
    later = storm.replace(root="b", stops=["a", "b"], service_time={"a": 1, "b": 2}, node_weight=1)
    assert solution_of(later, [["b", "b", "a"]]).restored == dict.fromkeys("abcd", 11)
    assert solution_of(storm.replace(stops=["b"]), [["s", "b"]]).restored == {"b": 26}
    with pytest.raises(mlp.InputError, match="is given for stop 'd'"):
        storm.replace(stops=["d"])


@pytest.mark.parametrize("roads", [None, "straight", streets([1, 2, 3])])
def test_a_solution_is_stored_and_read_back(roads, tmp_path):
    storm = from_damage(feeder(), DAMAGE, roads=roads)
    solution = solution_of(storm)._with(lower_bound=7)
    copy = pickle.loads(pickle.dumps(solution))
    assert copy.to_dict() == solution.to_dict()
    assert copy.walks() == solution.walks()
    for suffix in ("geojson", "csv", "sol", "json"):
        solution.write(path := tmp_path / f"plan.{suffix}")
        if suffix != "geojson":
            assert mlp.read_solution(path, storm).restored == solution.restored
    assert mlp.read_solution(path, storm).lower_bound == 7
    other = from_damage(feeder(), DAMAGE, roads=roads, sources=["a"])
    assert mlp.read_solution(path, other).lower_bound == 0


@pytest.mark.parametrize(
    ("damage", "options", "complaint"),
    [
        ({"z": 1}, {}, "damaged spot 'z' is not a node"),
        ({("a", "z"): 1}, {}, r"\('a', 'z'\): 'z' is not a node"),
        ({("a", "d"): 1}, {}, r"\('a', 'd'\) is not an edge"),
        ({("a", "b"): 1, ("b", "a"): 2}, {}, "are the same edge"),
        ([("a", 1), ("a", 2)], {}, "'a' is listed more than once"),
        ({"a": -1}, {}, "repair time of 'a' is negative"),
        ({"a": None}, {}, "repair time of 'a' is missing"),
        ({"a": math.inf}, {}, "repair time of 'a' is infinite"),
        ({"a": 2**62}, {}, "overflow"),
        (["a", "b"], {}, "must map each damaged node"),
        (pd.DataFrame({"node": ["a"]}), {}, "'repair_time'"),
        ([{"from": "a", "to": None, "time": 1}], {}, "'a' lacks its other end"),
        ({"a": 1}, {"sources": ["z"]}, "source 'z' is not a node"),
        ({"a": 1}, {"sources": []}, "sources is empty"),
        ({"a": 1}, {"roads": "air"}, "roads must be"),
        ({"a": 1}, {"roads": mlp.Instance.from_edges(["s"], ["b"], [1], "s")}, "spot 'a'"),
    ],
)
def test_bad_damage_is_named(damage, options, complaint):
    with pytest.raises(mlp.InputError, match=complaint):
        from_damage(feeder(), damage, **options)


def test_what_no_source_or_road_reaches_is_named():
    apart = mlp.Instance.from_edges(["s", "a"], ["b", "c"], [1, 1], "s")
    with pytest.raises(mlp.InputError, match="no source reaches the customers at 'a' and 'c'"):
        from_damage(apart, {"b": 1})
    with pytest.raises(mlp.InputError, match=r"'c' cannot be reached from the root 's'$"):
        mlp.solve(from_damage(feeder(), {"c": 1}, roads=apart))
    with pytest.raises(mlp.InputError, match="there are none for 'b'"):
        from_damage(apart, {"b": 1}, roads="straight", sources=["s", "a"])
    with pytest.raises(mlp.InputError, match="must be on a graph"):
        from_damage(mlp.Instance.from_points([[0], [1]]), {1: 1})


@pytest.mark.parametrize(
    "call",
    [
        lambda storm: mlp.solve(storm, method="post-swamy"),
        lambda storm: mlp.solve(storm, method="archer-blasiak"),
        mlp.post_swamy,
        mlp.archer_blasiak,
        mlp.envelope,
        lambda storm: mlp.bsearch(storm, 1),
        lambda storm: mlp.orienteering.solve(storm, 100),
        lambda storm: mlp.orienteering.budgeted_tree(storm, 100),
        lambda storm: mlp.orienteering.k_stroll(storm, 1),
        lambda storm: mlp.regret.solve(storm, 100),
        lambda storm: mlp.regret.min_regret_path(storm, end="b"),
    ],
)
def test_what_knows_no_damage_refuses_it(call):
    with pytest.raises(mlp.InputError, match="does not take a damaged network"):
        call(from_damage(feeder(), DAMAGE))
