import random

import networkx as nx
import pytest
from hypothesis import given

import treedp
from tests.treedp import reference

PATH_TD = "c a path\ns td 3 2 4\nb 1 1 2\nb 2 2 3\nb 3 3 4\n1 2\n2 3\n"


def assert_decomposes(decomposition, graph):
    bags = decomposition.bags
    tree = nx.empty_graph(len(bags))
    tree.add_edges_from(decomposition.links)
    assert nx.is_tree(tree)
    assert set().union(*bags) == set(graph)
    assert decomposition.width == max(map(len, bags)) - 1
    for u, v in graph.edges():
        assert any(u in bag and v in bag for bag in bags)
    for node in graph:
        assert nx.is_connected(tree.subgraph(i for i, bag in enumerate(bags) if node in bag))


def tree_of(*bags, links=None):
    bags = [frozenset(bag) for bag in bags]
    if links is None:
        return nx.path_graph(bags)
    tree = nx.empty_graph(bags)
    tree.add_edges_from((bags[i], bags[j]) for i, j in links)
    return tree


@given(reference.multigraphs(max_nodes=14, max_edges=50))
def test_any_graph_gets_a_valid_decomposition(drawn):
    size, edges = drawn
    graph = nx.empty_graph(size, nx.MultiDiGraph)
    graph.add_weighted_edges_from(edges)
    assert_decomposes(treedp.decompose(graph), graph)


@pytest.mark.parametrize(
    ("graph", "width"),
    [
        (nx.empty_graph(0), -1),
        (nx.empty_graph(3), 0),
        (nx.random_labeled_tree(50, seed=0), 1),
        (nx.ladder_graph(20), 2),
        (nx.complete_bipartite_graph(2, 30), 2),
        (nx.wheel_graph(40), 3),
        (nx.petersen_graph(), 4),
        (nx.grid_2d_graph(6, 30), 6),
        (nx.grid_2d_graph(30, 6), 6),
        (nx.complete_graph(30), 29),
    ],
)
def test_known_treewidths_are_reached(graph, width):
    decomposition = treedp.decompose(graph)
    assert decomposition.width == width
    assert_decomposes(decomposition, graph)


def test_past_the_limit_on_added_edges_the_rest_shares_a_bag(monkeypatch):
    monkeypatch.setattr("treedp.decomposing._ADDED_EDGES", 0)
    monkeypatch.setattr("treedp.decomposing._EDGES_PER_NODE", 0)
    graph = nx.grid_2d_graph(14, 14)
    decomposition = treedp.decompose(graph)
    assert decomposition.width > 40
    assert_decomposes(decomposition, graph)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (tree_of("ab", "bc"), "node 'd' is in no bag"),
        (tree_of("ab", "bc", "cdz"), "holds 'z'"),
        (tree_of("ab", "bc", "d"), r"edge \('c', 'd'\)"),
        (tree_of("ab", "cd", "bc"), "node 'b' are not connected"),
        (tree_of("ab", "bc", "cd", links=[(0, 1)]), "not all connected"),
        (tree_of("ab", "bc", "cd", links=[(0, 1), (1, 2), (2, 0)]), "cycle"),
        (treedp.Decomposition((frozenset("abcd"),), ((0, 1),), tuple("abcd")), "link"),
        (nx.path_graph(3), "frozensets"),
        (3, "this int is not"),
        ("absent.td", "cannot read"),
    ],
)
def test_a_wrong_decomposition_is_refused_in_the_users_labels(tree, message):
    with pytest.raises(ValueError, match=message):
        treedp.stroll(nx.path_graph("abcd"), "a", 1, weight=None, decomposition=tree)


@pytest.mark.parametrize("labels", [[1, 2, 3, 4], [0, 1, 2, 3], ["1", "2", "3", "4"]])
def test_vertices_follow_labels_that_count(labels, tmp_path):
    (tmp_path / "path.td").write_text(PATH_TD)
    graph = nx.empty_graph([labels[i] for i in (2, 0, 3, 1)])
    nx.add_path(graph, labels)
    found = treedp.stroll(graph, labels[0], 2, weight=None, decomposition=tmp_path / "path.td")
    assert found.walk == labels
    treedp.decompose(graph).write(tmp_path / "ours.td")
    ours, theirs = (treedp.Decomposition.read(tmp_path / name) for name in ("ours.td", "path.td"))
    assert set(ours.bags) == set(theirs.bags)


def test_a_file_for_another_graph_is_refused(tmp_path):
    (tmp_path / "path.td").write_text(PATH_TD)
    with pytest.raises(ValueError, match="4 vertices, but the graph has 5"):
        treedp.tour(nx.path_graph(5), 0, 1, weight=None, decomposition=tmp_path / "path.td")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_survives_any_encoding_and_a_round_trip(encoding, newline, tmp_path):
    (tmp_path / "in.td").write_text(PATH_TD, encoding=encoding, newline=newline)
    treedp.Decomposition.read(tmp_path / "in.td").write(tmp_path / "out.td")
    assert (tmp_path / "out.td").read_text() == PATH_TD.removeprefix("c a path\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("p tw 2 1\n1 2", "line 1: expected the header"),
        ("s td 999999999999999 1 1\nb 1 1", "announces 999999999999999 bags"),
        ("s td 1 1 999999999999999\nb 1 1", "vertex 2 of"),
        ("s td 1 1 " + "9" * 5000, "at most 18 digits"),
        ("s td 1 3 1\nb 1 1", "largest bag"),
        ("s td 1 1 1\nb 1 0", "line 2: vertex 0"),
        ("s td 1 1 1\nb 1 1\nb 1 1", "line 3: bag 1 is given twice"),
        ("s td 1 1 1\nb 1 1\n1 2", "line 3: bag 2"),
        ("s td 1 1 1\nb 1 1\n1 1 1", "line 3: expected a bag"),
        ("s td 2 1 1\nb 1 1\nb 2 1", "not a tree"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(text, message, tmp_path):
    (tmp_path / "bad.td").write_text(text)
    with pytest.raises(ValueError, match=message):
        treedp.Decomposition.read(tmp_path / "bad.td")


def test_a_damaged_file_gives_the_right_answer_or_a_value_error(tmp_path):
    chance, path = random.Random(0), tmp_path / "fuzz.td"
    scraps = [b"", b" ", b"\n", b"\0", b"\xff", b"-", b"b", b"c", b"1", b"4", b"9" * 17]
    graph, refused, trials = nx.path_graph([1, 2, 3, 4]), 0, 400
    for _ in range(trials):
        content = bytearray(PATH_TD.encode())
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(content))
            content[place : place + chance.randint(0, 2)] = chance.choice(scraps)
        path.write_bytes(content)
        try:
            assert treedp.stroll(graph, 1, 2, weight=None, decomposition=path).objective == 3
        except ValueError:
            refused += 1
    assert 0 < refused < trials
