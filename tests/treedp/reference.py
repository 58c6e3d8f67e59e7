"""A brute force for the three problems, and checks of an answer, sharing no code with treedp."""

import math
from itertools import combinations, pairwise

import networkx as nx
from hypothesis import strategies as st

KINDS = ["stroll", "tour", "steiner_tree"]
SMALL_NUMBERS = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 9])


def shortest_edges(size, edges):
    graph = nx.empty_graph(size)
    for u, v, length in sorted(edges, key=lambda edge: -edge[2]):
        if u != v:
            graph.add_edge(u, v, weight=length)
    return graph


def lengths_by_node_set(graph, root, kind):
    """The least length that covers exactly each set of nodes."""
    if kind == "steiner_tree":
        others = [node for node in graph if node != root]
        sets = [{root, *some} for k in range(len(graph)) for some in combinations(others, k)]
        return {
            frozenset(nodes): nx.minimum_spanning_tree(graph.subgraph(nodes)).size("weight")
            for nodes in sets
            if nx.is_connected(graph.subgraph(nodes))
        }
    reached = {(root, frozenset([root])): 0}
    waiting = list(reached)
    for node, seen in waiting:
        for neighbour, edge in graph[node].items():
            state, length = (neighbour, seen | {neighbour}), reached[node, seen] + edge["weight"]
            if length < reached.get(state, math.inf):
                reached[state] = length
                waiting.append(state)
    best = {}
    for (node, seen), length in reached.items():
        if kind == "stroll" or node == root:
            best[seen] = min(length, best.get(seen, math.inf))
    return best


def best_objective(graph, root, penalty, kind):
    return min(
        length + sum(penalty[node] for node in graph if node not in seen)
        for seen, length in lengths_by_node_set(graph, root, kind).items()
    )


def assert_real(found, graph, root, penalty, kind):
    """The walk or tree exists in the graph, and has the figures claimed for it."""
    if kind == "steiner_tree":
        steps, seen = [tuple(edge) for edge in found.edges], {root}
        for parent, child in steps:
            assert parent in seen
            assert child not in seen
            seen.add(child)
    else:
        steps, seen = list(pairwise(found.walk)), set(found.walk)
        assert found.walk[0] == root
        assert kind == "stroll" or found.walk[-1] == root
    assert len(found.covered) == len(seen)
    assert set(found.covered) == seen
    assert found.length == sum(graph[u][v]["weight"] for u, v in steps)
    assert found.objective == found.length + sum(penalty[v] for v in graph if v not in seen)


@st.composite
def multigraphs(draw, max_nodes=7, max_edges=16):
    """A size and edges (u, v, length), with loops, parallel edges and separate parts."""
    size = draw(st.integers(1, max_nodes))
    node, count = st.integers(0, size - 1), draw(st.integers(0, max_edges))
    return size, [draw(st.tuples(node, node, SMALL_NUMBERS)) for _ in range(count)]


def penalties(size):
    return st.lists(SMALL_NUMBERS, min_size=size, max_size=size)
