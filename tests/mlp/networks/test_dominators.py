"""Dominators against their definition."""

import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mlp.networks.dominators import immediate_dominators

SIZE = 9
NODES = st.integers(0, SIZE - 1)


@settings(max_examples=200)
@given(st.lists(st.tuples(NODES, NODES), min_size=12, max_size=22))
def test_a_node_is_cut_off_by_exactly_those_above_it(arcs):
    tails, heads = np.array(sorted(arcs)).T
    order, dominator = immediate_dominators(np.searchsorted(tails, range(SIZE + 1)), heads)
    graph = nx.DiGraph([(0, 0), *arcs])
    assert set(order) == {0} | nx.descendants(graph, 0)
    above = {0: set()}
    for node in order[1:]:
        above[node] = above[dominator[node]] | {dominator[node]}
        without = {v: nx.restricted_view(graph, [v], []) for v in set(order) - {0, node}}
        assert above[node] == {0} | {v for v in without if not nx.has_path(without[v], 0, node)}
