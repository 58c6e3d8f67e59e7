import math
import pickle
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.approximation import treewidth_min_degree, treewidth_min_fill_in

import treedp
from tests.treedp import reference


def weighted(edges, graph_class=nx.Graph):
    graph = graph_class()
    graph.add_weighted_edges_from(edges)
    return graph


@pytest.mark.parametrize("kind", reference.KINDS)
@given(drawn=reference.multigraphs(), data=st.data())
def test_every_root_of_a_multigraph_matches_brute_force(kind, drawn, data):
    size, edges = drawn
    multigraph = weighted(edges, nx.MultiGraph)
    multigraph.add_nodes_from(range(size))
    simple = reference.shortest_edges(size, edges)
    penalty = dict(enumerate(data.draw(reference.penalties(size))))
    for root in range(size):
        found = getattr(treedp, kind)(multigraph, root, penalty)
        assert found.objective == reference.best_objective(simple, root, penalty, kind)
        assert type(found.objective) is type(found.length) is int
        reference.assert_real(found, simple, root, penalty, kind)


@pytest.mark.parametrize("kind", reference.KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_wide_tables_match_brute_force(kind, seed):
    random = np.random.default_rng(seed)
    pairs = [pair for pair in combinations(range(8), 2) if random.random() < 0.75]
    graph = reference.shortest_edges(8, [(u, v, int(random.integers(12))) for u, v in pairs])
    penalty = dict(enumerate(random.integers(9, size=8).tolist()))
    found = getattr(treedp, kind)(graph, seed, penalty)
    assert found.objective == reference.best_objective(graph, seed, penalty, kind)
    reference.assert_real(found, graph, seed, penalty, kind)


@pytest.mark.parametrize("kind", reference.KINDS)
def test_the_value_does_not_depend_on_the_decomposition(kind, tmp_path):
    graph, random = nx.grid_2d_graph(4, 6), np.random.default_rng(1)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = int(random.integers(10))
    ours = treedp.decompose(graph)
    ours.write(tmp_path / "grid.td")
    one_bag = nx.empty_graph([frozenset(graph)])
    theirs = [treewidth_min_degree(graph), treewidth_min_fill_in(graph)[1], one_bag]
    solve = getattr(treedp, kind)
    expected = solve(graph, (1, 2), 4).objective
    for decomposition in [ours, tmp_path / "grid.td", str(tmp_path / "grid.td"), *theirs]:
        found = solve(graph, (1, 2), 4, decomposition=decomposition)
        assert found.objective == expected
        reference.assert_real(found, graph, (1, 2), dict.fromkeys(graph, 4), kind)


def test_an_edge_may_be_crossed_twice():
    graph = weighted([("r", "a", 1), ("r", "b", 1), ("a", "b", 100)])
    assert treedp.stroll(graph, "r", 10).objective == 3


def test_the_stroll_may_stay_at_home():
    found = treedp.stroll(nx.cycle_graph(4), 2, 0.25, weight=None)
    assert (found.walk, found.length, found.objective) == ([2], 0, 0.75)


def test_a_mapping_may_leave_nodes_out_and_force_others():
    found = treedp.tour(nx.cycle_graph(9), 0, {2: math.inf}, weight=None)
    assert found.walk == [0, 1, 2, 1, 0]
    assert type(found.objective) is int


def test_paired_arcs_are_edges():
    graph = weighted([(0, 1, 2), (1, 0, 2), (1, 0, 7), (1, 1, 3)], nx.MultiDiGraph)
    assert treedp.stroll(graph, 0, 5).walk == [0, 1]


def test_other_types_of_number_are_taken():
    graph = weighted([(0, 1, np.int32(2)), (1, 2, Fraction(1, 2))])
    assert treedp.steiner_tree(graph, 0, np.float32(8)).objective == 2.5


def test_huge_integer_penalties_stay_exact():
    graph = weighted([(0, 1, 2**50 + 1), (1, 2, 1), (2, 0, 2**51), (3, 4, 1)])
    assert treedp.stroll(graph, 0, 10**400 + 1).objective == 2 * 10**400 + 2**50 + 4


def test_results_pickle():
    for solve in (treedp.stroll, treedp.steiner_tree):
        found = solve(nx.cycle_graph("abc"), "a", 2, weight=None)
        assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    ("graph", "root", "penalty", "message"),
    [
        (nx.path_graph("ab"), "a", 1, r"edge \('a', 'b'\) has no attribute 'weight'"),
        (weighted([("a", "b", -1)]), "a", 1, r"edge \('a', 'b'\) must be .* not -1"),
        (weighted([("a", "b", math.nan)]), "a", 1, "not nan"),
        (weighted([("a", "b", "2")]), "a", 1, "not '2'"),
        (weighted([("a", "b", None)]), "a", 1, "not None"),
        (weighted([("a", "b", math.inf)]), "a", 1, "is infinite"),
        (weighted([("a", "b", 1e308)]), "a", 1, "overflows"),
        (weighted([("a", "b", 2**53 + 1)]), "a", 2**53 + 2, "2\\^53"),
        (weighted([("a", "b", 1)]), "z", 1, "root 'z'"),
        (weighted([("a", "b", 1)]), ["a"], 1, "root"),
        (weighted([("a", "b", 1)]), "a", -1, "penalty"),
        (weighted([("a", "b", 1)]), "a", [1, 2], "if not a mapping"),
        (weighted([("a", "b", 1)]), "a", {"b": math.nan}, "penalty of node 'b'"),
        (weighted([("a", "b", 1)]), "a", {"z": 1}, "penalty for 'z'"),
        (weighted([("a", "b", 1), ("c", "d", 1)]), "a", {"d": math.inf}, "'d' .* be reached"),
        (weighted([("a", "b", 1)], nx.DiGraph), "a", 1, r"arc \('a', 'b'\)"),
        (weighted([("a", "b", 1), ("b", "a", 2)], nx.DiGraph), "a", 1, "no reverse"),
        (nx.Graph(), 0, 1, "root 0"),
        ([(0, 1)], 0, 1, "networkx graph"),
    ],
)
def test_bad_input_is_named(graph, root, penalty, message):
    with pytest.raises(ValueError, match=message):
        treedp.stroll(graph, root, penalty)
