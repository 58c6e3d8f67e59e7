import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import treedp
from tests.treedp import reference
from treedp import elimination, merge_tree, pairs, states, width_program
from treedp.decomposition import numbered
from treedp.planning import plan


def arrays_of(graph, seed=0):
    """Size, ends and lengths, with the nodes numbered at random."""
    random = np.random.default_rng(seed)
    number = dict(zip(graph, random.permutation(len(graph)), strict=True))
    sources, targets = np.array([(number[u], number[v]) for u, v in graph.edges]).T
    return len(graph), sources, targets, random.integers(1, 20, len(sources))


@pytest.mark.parametrize("kind", reference.KINDS)
@given(drawn=reference.multigraphs(), data=st.data())
def test_one_program_serves_many_penalties_and_measures_what_it_solves(kind, drawn, data):
    size, edges = drawn
    root = data.draw(st.integers(0, size - 1))
    program = treedp.prepare(size, *np.array(edges, int).reshape(-1, 3).T, root, kind=kind)
    graph = reference.shortest_edges(size, edges)
    weight = np.array(data.draw(reference.penalties(size)), float)
    for scale in (3, 0, 0.5):
        found = program.solve(scale * weight)
        assert found.objective == reference.best_objective(graph, root, scale * weight, kind)
        reference.assert_real(found, graph, root, scale * weight, kind)
        figures = (found.objective, found.length, weight[found.covered].sum())
        assert program.measure(weight, scale) == figures


@pytest.mark.parametrize("kind", reference.KINDS)
def test_a_tree_with_an_edge_too_long_to_use_is_solved_as_the_tree(kind):
    size, sources, targets, lengths = arrays_of(nx.random_labeled_tree(400, seed=1))
    penalty = np.random.default_rng(0).integers(40, size=size)
    meshed = np.r_[sources, 1:9], np.r_[targets, 11:19], np.r_[lengths, [10**6] * 8]
    on_tree = treedp.prepare(size, sources, targets, lengths, 7, kind=kind).solve(penalty)
    assert treedp.prepare(size, *meshed, 7, kind=kind).solve(penalty).objective == on_tree.objective


def test_a_huge_penalty_does_not_swamp_a_small_objective():
    program = treedp.prepare(3, [0, 1, 2], [1, 2, 0], [1e-9, 1, 1], 0)
    assert program.solve(np.array([1e30, 1e30, 1e-12])).objective == 1e-9 + 1e-12


def test_a_plan_is_repeatable():
    first, second = (plan(*arrays_of(nx.grid_2d_graph(4, 9)), 0, kind="stroll") for _ in range(2))
    assert (first.width, first.pairs) == (second.width, second.pairs)
    assert 0 < first.solve_work == second.solve_work < first.prepare_work


@pytest.mark.parametrize("seed", range(4))
def test_a_long_grid_of_width_7_is_within_the_limit_from_any_root(seed):
    assert plan(*arrays_of(nx.grid_2d_graph(7, 25), seed), 0, kind="stroll").width == 7


def test_width_is_paid_for_only_where_the_graph_has_it():
    alone, with_tail = (arrays_of(nx.lollipop_graph(7, tail)) for tail in (0, 2000))
    extra = plan(*with_tail, 0, kind="stroll").pairs - plan(*alone, 0, kind="stroll").pairs
    assert extra < 100 * 2000


def test_a_wide_part_out_of_reach_costs_nothing():
    graph = nx.disjoint_union(nx.cycle_graph(3), nx.complete_graph(40))
    assert treedp.stroll(graph, 0, 2, weight=None).objective == 2 + 40 * 2


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(9, 25), nx.grid_2d_graph(80, 80), nx.complete_graph(60)]
)
def test_a_wide_graph_is_refused_with_its_width(graph):
    with pytest.raises(treedp.TooWideError) as refusal:
        treedp.prepare(*arrays_of(graph), 0)
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert copy.width == refusal.value.width >= 9
    assert f"width {copy.width}" in str(copy)


def test_the_limit_is_on_pairs():
    with pytest.raises(treedp.TooWideError, match=r"width 5.* past the limit of 100$"):
        plan(*arrays_of(nx.complete_graph(6)), 0, kind="tour", max_pairs=100)


def test_a_narrower_decomposition_than_ours_is_used(monkeypatch):
    monkeypatch.setattr("treedp.search.FURTHER_RULES", ())
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 7))
    rows = nx.path_graph([frozenset(range(first, first + 8)) for first in range(len(graph) - 7)])
    arrays = len(graph), *np.array(graph.edges).T, np.ones(len(graph.edges)), 0
    with pytest.raises(treedp.TooWideError):
        plan(*arrays, kind="stroll", max_pairs=3e8)
    assert plan(*arrays, kind="stroll", max_pairs=3e8, decomposition=rows).width == 7


def test_pendant_nodes_may_follow_those_that_a_decomposition_knows():
    given = numbered(treedp.decompose(nx.cycle_graph("abc")), ["a", "b", "c"])
    program = treedp.prepare(5, [0, 1, 2, 1, 2], [1, 2, 0, 3, 4], [1] * 5, 0, decomposition=given)
    assert program.solve(np.full(5, 9.0)).objective == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, [], [], [], 0), "size"),
        ((2, [0], [1], [1], 2), "root"),
        ((2, [0], [1], [1], -1), "root"),
        ((2, [0], [2], [1], 0), "edge 0 has the end 2"),
        ((2, [-1], [1], [1], 0), "edge 0 has the end -1"),
        ((2, [0.5], [1], [1], 0), "integers"),
        ((2, [0], [1], [1, 2], 0), "one length"),
        ((2, [0], [1], [np.nan], 0), "length nan"),
        ((2, [0], [1], [-1], 0), "length -1"),
    ],
)
def test_malformed_arrays_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        treedp.prepare(*arguments)


@pytest.mark.parametrize(
    ("weight", "scale", "message"),
    [
        ([1, 1], 1, "each of 3 nodes"),
        ([1, -1, 1], 1, "node 1"),
        ([1, 1, np.nan], 1, "node 2"),
        ([1, 1, 1], np.nan, "scale"),
        ([1, 1, np.inf], 0, "infinite"),
    ],
)
def test_malformed_penalties_are_refused(weight, scale, message):
    with pytest.raises(ValueError, match=message):
        treedp.prepare(3, [0, 1, 2], [1, 2, 0], [1, 1, 1], 0).measure(weight, scale)


def test_the_states_are_counted_rightly():
    expected = [1, 3, 12, 58, 324, 2044, 14320, 109960, 916112]
    assert states.state_counts("stroll")[:9, 0].tolist() == expected
    assert [len(states.partitions(nodes)) for nodes in range(6)] == [1, 2, 5, 15, 52, 203]


def test_each_kernel_has_one_signature():
    for kind in reference.KINDS:
        getattr(treedp, kind)(nx.grid_2d_graph(4, 4), (0, 0), 2, weight=None)
    for module in (elimination, merge_tree, pairs, width_program):
        for name, value in vars(module).items():
            assert len(getattr(value, "signatures", ())) <= 1, name
