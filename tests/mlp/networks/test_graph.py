"""Legs on a graph."""

import numpy as np

from mlp.networks.graph import GraphNetwork


def test_long_queries_that_overlap_agree_with_the_table():
    generator, nodes = np.random.default_rng(0), np.arange(25)
    tails, heads, lengths = generator.integers(25, size=(3, 50))
    graph = GraphNetwork(25, tails, heads, lengths, directed=True)
    table = graph.table(nodes, nodes)
    assert np.isinf(table).any()
    for sources, targets in generator.integers(25, size=(4, 2, 300)):
        assert np.array_equal(graph.legs(sources, targets), table[sources, targets])
