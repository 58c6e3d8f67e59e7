import math
import pickle

import networkx as nx
import numpy as np
import pytest

import mlp
from mlp import Instance


def road(**work):
    return Instance.from_edges(list("rab"), list("abc"), [1, 2, 3], "r", **work)


def test_without_stops_they_are_the_weighted_nodes_but_the_root():
    assert road().stops == ["a", "b", "c"]
    assert road(node_weight={"r": 5, "b": 2, "c": 0}).stops == ["b"]
    assert road(node_weight=[1, 0, 1, 1]).stops == ["b", "c"]


def test_listed_stops_are_served_even_at_weight_zero_or_at_the_root():
    instance = road(stops=["c", "r"], node_weight=[0, 3], service_time={"c": 1, "r": 2})
    assert instance.stops == ["c", "r"]
    assert mlp.latency(instance, [["r", "r", "c"]]) == 3 * 2


def test_stops_may_share_a_node():
    instance = road(stops={"flat 1": "b", "flat 2": "b"}, service_time=10)
    assert mlp.latency(instance, [["r", "flat 2", "flat 1"]]) == 13 + 23


def test_attributes_speed_and_any_labels():
    graph = nx.MultiGraph()
    graph.add_edges_from(
        [((0, 0), "x", {"km": 9}), ("x", (0, 0), {"km": 6}), ("x", "x", {"km": 0})]
    )
    graph.nodes["x"].update(homes=4, repair="1.5")
    work = {"node_weight": "homes", "service_time": "repair", "speed": 3}
    instance = Instance.from_graph(graph, (0, 0), weight="km", **work)
    assert mlp.latency(instance, [[(0, 0), "x"]]) == 4 * (6 / 3 + 1.5)


def test_integer_nodes_take_values_in_rising_order():
    assert Instance.from_edges([2, 1], [1, 0], [1, 1], 0, node_weight=[0, 0, 7]).stops == [2]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, math.hypot(1.5, 2)),
        ({"rounding": "floor"}, 2),
        ({"rounding": "tsplib"}, 3),
        ({"metric": "manhattan"}, 3.5),
        ({"metric": "haversine"}, pytest.approx(277_967, rel=1e-4)),
    ],
)
def test_distances_between_points(options, expected):
    assert mlp.latency(Instance.from_points([[0, 0], [1.5, 2]], **options), [[0, 1]]) == expected


def test_a_matrix_is_taken_as_it_is_and_left_unchanged():
    matrix = np.array([[9, 1, 50], [2, 9, 1], [3, 4, 9]])
    instance = Instance.from_matrix(matrix, labels="xyz")
    assert mlp.latency(instance, [["x", "z", "y"]], closed=True) == 50 + 54 + 56
    assert matrix[0, 0] == 9


def test_replace_keeps_what_is_left_out():
    instance = road(node_weight={"r": 1, "a": 2, "c": 5}, service_time=1)
    later = instance.replace(root="a", stops=["c"])
    assert mlp.latency(later, [["a", "c"]]) == 5 * 6
    assert instance.replace(root="a").stops == ["r", "c"]
    assert (instance.root, instance.stops) == ("r", ["a", "c"])
    listed = road(stops=["c", "a"], node_weight=[5, 2])
    assert mlp.latency(listed.replace(stops=["a"]), [["r", "a"]]) == 2


def test_drop_keeps_the_stops_with_a_way_there_and_back():
    arcs = ["r", "a", "a", "source"], ["a", "r", "sink", "r"], [1, 1, 1, 1]
    instance = Instance.from_edges(*arcs, "r", directed=True, unreachable="drop")
    assert (instance.stops, instance.dropped) == (["a"], ["sink", "source"])


@pytest.mark.parametrize("as_graph", [False, True])
def test_integers_stay_exact_beyond_floats(as_graph):
    far = 2**55 + 1
    instance = Instance.from_matrix([[0, far, far + 1], [far, 0, 1], [far + 1, 1, 0]])
    if as_graph:
        instance = Instance.from_edges([0, 1], [1, 2], [far, 1], 0)
    latency = mlp.latency(instance, [[0, 1, 2]])
    assert (type(latency), latency) == (int, 2 * far + 1)
    assert mlp.solve(instance).lower_bound <= latency


def test_a_long_path_is_not_refused_for_routes_that_nobody_would_take():
    size = 200_000
    path = Instance.from_edges(np.arange(size), np.arange(size) + 1, np.full(size, 10**4), 0)
    assert mlp.latency(path, [range(size + 1)]) == 10**4 * size * (size + 1) // 2


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Instance.from_edges(["r"], ["a"], [-1], "r"), "edge 'r'-'a' is negative"),
        (lambda: Instance.from_edges(["r"], ["a"], [math.nan], "r"), "edge 'r'-'a' is missing"),
        (lambda: Instance.from_edges(["r"], ["a"], [None], "r"), "edge 'r'-'a' is missing"),
        (lambda: Instance.from_edges(["r"], ["a"], ["far"], "r"), "not a number: 'far'"),
        (lambda: Instance.from_edges(["r"], ["a", "b"], [1], "r"), "1 sources but 2 targets"),
        (lambda: Instance.from_edges(["1"], ["2"], [1], 1), "root 1 .* did you mean '1'"),
        (lambda: Instance.from_edges([0], [1], [2**62], 0, node_weight=4), "overflow.*0-1"),
        (lambda: Instance.from_edges([0], [1], [2**64], 0), "edge 0-1 .*overflow"),
        (lambda: Instance.from_matrix([[0, 1e308], [1e308, 0]]), "overflow"),
        (lambda: Instance.from_graph(nx.path_graph(2), 0), "edge 0-1 has no length"),
        (lambda: Instance.from_matrix([[0, 1], [1]]), "row 1"),
        (lambda: Instance.from_matrix([[0, -1], [1, 0]], labels="ab"), "from 'a' to 'b'"),
        (lambda: Instance.from_matrix([[0, 1], [1, 0]], labels="aa"), "'a' is listed more"),
        (lambda: Instance.from_points([[0, 0], [1, math.nan]]), "coordinate 2 of 1"),
        (lambda: Instance.from_points([[0, 0], [120, 1]], metric="haversine"), "latitude"),
        (lambda: road(node_weight={"a": -1}), "weight of 'a' is negative"),
        (lambda: road(node_weight={"x": 1}), "'x' is not a node"),
        (lambda: road(node_weight=[1, 2]), "2 values for 4 nodes"),
        (lambda: road(node_weight="homes"), "no attribute 'homes'"),
        (lambda: road(stops=["a", "b"], node_weight={"a": 1}), "stop 'b'"),
        (lambda: road(stops=["a", "a"]), "'a' is listed more"),
        (lambda: road(service_time=math.inf), "infinite"),
        (lambda: road(speed=0), "speed must be positive"),
        (lambda: road(unreachable="skip"), "'skip'"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(mlp.InputError, match=message) as caught:
        build()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_views_keep_their_order_and_a_set_has_none():
    weight = {"c": 5, "a": 1}
    instance = road(stops=weight.keys(), node_weight=list(weight.values()))
    assert mlp.latency(instance, [["r", "a", "c"]]) == 1 + 5 * 6
    graph = nx.path_graph(3)
    assert Instance.from_graph(graph, 0, weight=None, stops=graph.nodes).stops == [0, 1, 2]
    assert Instance.from_points({"p": (0, 0), "q": (1, 1)}.values()).stops == [1]
    with pytest.raises(mlp.InputError, match="no order"):
        road(stops={"c", "a"}, node_weight=[5, 1])


def test_a_mapping_may_not_miss_a_stop_that_replace_lists():
    with pytest.raises(mlp.InputError, match="no weight is given for stop 'b'"):
        road(node_weight={"a": 1}).replace(stops=["a", "b"])


@pytest.mark.parametrize(("size", "far", "near"), [(4000, 1e5, 0.0017), (4, 1e18, 100.0)])
def test_a_short_leg_deep_in_a_tree_keeps_its_digits(size, far, near):
    lengths = [far] + [near] * (size - 2)
    instance = Instance.from_edges(range(size - 1), range(1, size), lengths, 1, stops=[2, 3])
    solution = mlp.solve(instance)
    assert (solution.latency, solution.optimal) == (pytest.approx(3 * near, rel=1e-14), True)


def test_a_table_of_shortest_paths_is_symmetric_despite_rounding():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.3)])
    table = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert table[0][3] != table[3][0]
    instance = Instance.from_matrix([[table[u][v] for v in graph] for u in graph])
    assert mlp.archer_blasiak(instance).latency == pytest.approx(1)


def test_close_points_far_along_a_line_still_form_a_path():
    line = np.random.default_rng(1).uniform(0, 100, 100)
    points = np.concatenate([line, line + 1e-8])[:, None]
    assert mlp.solve(Instance.from_points(points), method="exact").optimal is True
