import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from mlp import Instance
from mlp.show.plot.layout import lay_out


def positions(instance, needed=(0,)):
    return lay_out(instance._area, np.array(needed)).position


@given(st.data())
def test_needed_nodes_are_placed_whatever_is_known(data):
    size = data.draw(st.integers(1, 9))
    nodes = st.integers(0, size - 1)
    graph = nx.empty_graph(size, data.draw(st.sampled_from([nx.Graph, nx.DiGraph])))
    graph.add_weighted_edges_from(data.draw(st.lists(st.tuples(nodes, nodes, st.integers(0, 3)))))
    coordinate = st.sampled_from([0, 1, 2.5, "", math.inf])
    for node in data.draw(st.sets(nodes)):
        graph.add_node(node, x=data.draw(coordinate), y=data.draw(coordinate))
    needed = data.draw(st.lists(nodes, min_size=1))
    position = positions(Instance.from_graph(graph, 0), needed)
    for node in needed:
        reachable = nx.node_connected_component(graph.to_undirected(), node)
        assert np.isfinite(position[list(reachable)]).all()


def test_blanks_lie_between_known_nodes_or_beside_them():
    graph = nx.Graph([(0, 1), (1, 2), (2, 3), (1, 4), (1, 5)])
    graph.add_nodes_from([(0, {"x": 100, "y": 7}), (3, {"x": 130, "y": 7})])
    position = positions(Instance.from_graph(graph, 0, weight=None))
    assert position[:4] == pytest.approx(np.array([(100, 7), (110, 7), (120, 7), (130, 7)]))
    assert 1 < pdist(position[[1, 4, 5]]).min() <= pdist(position[[1, 4, 5]]).max() < 10


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(12),
        nx.balanced_tree(3, 3),
        nx.balanced_tree(2, 9),
        nx.path_graph(700),
        nx.lollipop_graph(5, 5),
        nx.grid_2d_graph(25, 25),
    ],
    ids=str,
)
def test_a_graph_without_coordinates_has_distinct_nodes_and_short_edges(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    position = positions(Instance.from_graph(graph, 0, weight=None))
    edges = [math.dist(position[u], position[v]) for u, v in graph.edges]
    assert pdist(position).min() > 1e-3 * np.mean(edges)
    assert np.mean(edges) < 0.7 * pdist(position).mean() or len(graph) < 20


@pytest.mark.parametrize("size", [30, 600])
def test_scaling_recovers_the_points_behind_a_matrix(size):
    distances = pdist(np.random.default_rng(0).uniform(size=(size, 2)) * (2, 1))
    drawn = pdist(positions(Instance.from_matrix(squareform(distances))))
    assert np.corrcoef(distances, drawn)[0, 1] > 0.99


@pytest.mark.parametrize(
    "matrix",
    [
        [[0]],
        np.zeros((3, 3)),
        np.ones((6, 6)),
        [[0, 1, math.inf], [9, 0, 2], [math.inf, math.inf, 0]],
        [[0, math.inf], [math.inf, 0]],
    ],
)
def test_degenerate_matrices_get_distinct_points(matrix):
    position = positions(Instance.from_matrix(matrix))
    assert np.isfinite(position).all()
    assert np.all(pdist(position) > 0)
