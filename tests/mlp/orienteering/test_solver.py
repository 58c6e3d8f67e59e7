"""What users see: options, labels, units, errors, results and the command."""

import dataclasses
import json
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import mlp
from mlp.cli import main
from mlp.errors import NotApplicableError
from mlp.orienteering import budgeted_tree, solve
from mlp.orienteering.search import halving as halving

METHODS = ["auto", "iterpca", "exact"]
OPLIB = """NAME : line
TYPE : OP
DIMENSION : 4
COST_LIMIT : 6
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 0
3 6 0
4 -20 0
NODE_SCORE_SECTION
1 1
2 10
3 100
4 1000
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def oplib(tmp_path):
    (path := tmp_path / "line.oplib").write_text(OPLIB)
    return path


def line(**work):
    return mlp.Instance.from_edges(list("abc"), list("bcd"), [2, 2, 2], "a", **work)


def scattered(size, **work):
    return mlp.Instance.from_points(np.random.default_rng(1).random((size, 2)), **work)


def test_a_file_gives_the_budget_and_the_caller_the_end(oplib):
    instance = mlp.read(oplib)
    assert solve(instance, end=1).route == [1, 2, 1]
    assert solve(instance, end=1).reward == 11
    assert solve(instance).route == solve(instance, 6).route == [1, 2, 3]


def test_a_point_list_ends_at_its_second_point(tmp_path):
    (path := tmp_path / "points.txt").write_text("5\t1\n0\t0\t0\n4\t0\t0\n2\t1\t7\n2\t9\t50\n")
    assert solve(mlp.read(path), end=2).route == [1, 3, 2]


@pytest.mark.parametrize("method", [*METHODS, "primal-dual"])
def test_a_budget_of_0_collects_what_is_at_distance_0(method):
    instance = mlp.Instance.from_points([[0], [0], [1e-9], [0]], node_weight=[1, 2, 4, 8])
    result = solve(instance, 0, method=method)
    assert (result.reward, result.length, result.upper_bound) == (11, 0, 11)


@pytest.mark.parametrize("method", METHODS)
def test_budgets_are_in_time(method):
    instance = line(speed=2, service_time={"b": 1, "c": 1, "d": 1}, node_weight=[0, 1, 2, 9])
    result = solve(instance, 5, method=method)
    assert (result.route, result.length) == (["a", "c", "d"], 5)
    assert result.walk() == list("abcd")


def test_floats_that_add_up_to_the_budget_fit():
    result = solve(mlp.Instance.from_edges([0, 1], [1, 2], [0.1, 0.2], 0), 0.3)
    assert (result.route, result.length) == ([0, 1, 2], 0.3)


def test_stops_keep_their_own_labels_and_can_be_the_end():
    instance = line(stops={"shop": "b", "flat": "b", "school": "c"})
    assert solve(instance, 6, end="shop").route in (
        ["a", "flat", "school", "shop"],
        ["a", "school", "flat", "shop"],
    )
    result = solve(instance, 6, end="d")
    assert (result.route[-1], result.reward) == ("d", 3)
    assert solve(line(stops=["a", "b"]), 4, end="a").route == ["a", "b", "a"]


def test_the_end_may_be_in_reach_only_through_a_stop():
    instance = mlp.Instance.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]])
    assert solve(instance, 2, end=2, method="iterpca").route == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"budget": 5, "end": "d"},
            "budget 5 is too small to reach the end 'd': the distance is 6",
        ),
        ({}, "give a budget"),
        ({"budget": -1}, "budget is negative"),
        ({"budget": math.nan}, "budget is missing or NaN"),
        ({"budget": 1, "max_regret": 1}, "not both"),
        ({"budget": 1, "end": "z"}, "end 'z' is not a node"),
        ({"budget": 1, "end": "b", "rooted": False}, "takes no end"),
        ({"budget": 1, "method": "best"}, "unknown method 'best'"),
        ({"budget": 1, "method": "iterpca", "rooted": False}, 'use "auto" or "primal-dual"'),
        ({"budget": 9, "method": "primal-dual", "end": "c"}, 'use "auto" or "iterpca"'),
        ({"budget": 1, "time_limit": -1}, "time_limit is negative"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(mlp.InputError, match=message):
        solve(line(), **options)


def test_methods_refuse_what_they_cannot_take():
    one_way = mlp.Instance.from_matrix([[0, 1], [2, 0]])
    with pytest.raises(NotApplicableError, match='"auto" or "strolls"'):
        solve(one_way, 3, method="iterpca")
    with pytest.raises(NotApplicableError, match='at most 21 stops in reach, not 29; use "auto"'):
        solve(scattered(30), 9, method="exact")
    with pytest.raises(mlp.InputError, match="the same both ways"):
        budgeted_tree(one_way, 3)
    with pytest.raises(mlp.InputError, match="service times"):
        budgeted_tree(line(service_time=1), 3)


def test_one_seed_gives_one_answer():
    instance = scattered(30)
    assert solve(instance, 2, seed=3).route == solve(instance, 2, seed=3).route


@pytest.mark.parametrize("method", ["auto", "iterpca", "primal-dual"])
def test_no_time_still_gives_a_route_and_a_bound(method):
    result = solve(scattered(60), 3, end=0, method=method, time_limit=0)
    assert result.stop_reason == "time_limit"
    assert result.length <= 3
    assert result.reward <= result.upper_bound <= 60


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    anneal, calls = halving.anneal, iter(range(12))

    def interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        anneal(*arguments)

    monkeypatch.setattr(halving, "anneal", interrupted)
    result = solve(scattered(60), 3)
    assert result.stop_reason == "interrupted"
    assert 10 < result.reward <= result.upper_bound


@pytest.mark.parametrize("end", [None, 0, 5])
def test_a_large_tree_needs_no_table(end):
    random, size = np.random.default_rng(0), 20_000
    parents = (random.random(size - 1) * np.arange(1, size)).astype(int)
    work = {"node_weight": random.integers(1, 9, size)}
    lengths = random.integers(1, 50, size - 1)
    instance = mlp.Instance.from_edges(parents, np.arange(1, size), lengths, 0, **work)
    result = solve(instance, 100_000, end=end)
    assert result.length <= 100_000
    assert end in (None, result.route[-1])
    assert result.gap < 0.02


def test_a_tree_on_a_graph_uses_its_edges_and_branches_anywhere():
    star = nx.star_graph(["hub", "a", "b", "c"])
    instance = mlp.Instance.from_graph(star, "a", weight=None, stops=["b", "c"])
    tree = budgeted_tree(instance, 4)
    assert sorted(tree.edges) == [("a", "hub"), ("hub", "b"), ("hub", "c")]
    assert (tree.reward, tree.length, len(tree.walk())) == (2, 3, 7)


@pytest.mark.parametrize("function", [solve, budgeted_tree])
def test_results_are_frozen_and_pickle_print_and_plot(function):
    result = function(line(), 4)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.reward = 9
    fields = json.loads(json.dumps(result.to_dict()))
    assert pickle.loads(pickle.dumps(result)).to_dict() == fields
    assert (fields["reward"], fields["length"], fields["upper_bound"]) == (3, 4, 3)
    assert "reward       3" in result.summary()
    figure = pytest.importorskip("matplotlib.figure").Figure()
    assert (
        "reward 3"
        in result.plot(figure.subplots()).get_title(loc="left") + figure.axes[0].get_title()
    )


def test_the_command_takes_the_budget_from_the_file(oplib, capsys):
    def route(*options):
        assert main(["orienteer", str(oplib), "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)["route"]

    assert route() == [1, 2, 1]
    assert route("--anywhere") == route("--end", "3") == [1, 2, 3]
    assert route("--max-regret", "0") == [1, 4]
    assert route("--budget", "40", "--end", "1") == [1, 4, 1]
    assert route("--unrooted") == [4, 4]
    assert main(["orienteer", str(oplib), "--end", "4"]) == 2
    assert "the distance is 20" in capsys.readouterr().err


def test_published_optima_are_bounded_and_reached(public_data):
    instance = mlp.read(public_data / "orienteering" / "oplib" / "eil51-gen2-50.oplib")
    result = solve(instance, end=1)
    assert result.reward == 1674 < result.upper_bound
    assert result.guarantee == 2


@pytest.mark.parametrize("method", ["auto", "exact", "primal-dual"])
def test_an_unrooted_answer_may_take_a_short_cut_through_a_root_of_no_weight(method):
    matrix = [[0, 1, 1], [1, 0, 9], [1, 9, 0]]
    instance = mlp.Instance.from_matrix(matrix, node_weight=[0, 3, 4])
    assert solve(instance, 11, end=0).reward == 7
    assert solve(instance, 11, rooted=False, method=method).upper_bound == 7
    assert solve(instance, 11, rooted=False).reward == 7
    assert budgeted_tree(instance, 2, rooted=False).upper_bound == 7
