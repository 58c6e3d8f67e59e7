"""Solve graphs too large for a table of distances, which takes scipy's graph routines."""

from contextlib import ExitStack
from unittest import mock

import numpy as np
from scipy.sparse import csgraph

import mlp

SIDE = 85
ROUTINES = ("dijkstra", "maximum_flow", "minimum_spanning_tree")


def streets(directed: bool) -> mlp.Instance:
    """Return a grid. If directed, its rows are two-way, and no way leads back to an earlier row."""
    node = np.arange(SIDE**2).reshape(SIDE, SIDE)
    blocks = [(node[:, :-1], node[:, 1:]), (node[:, 1:], node[:, :-1]), (node[:-1], node[1:])]
    sources, targets = np.hstack([np.reshape(block, (2, -1)) for block in blocks])
    lengths = np.random.default_rng(0).integers(1, 100, len(sources))
    return mlp.Instance.from_edges(sources, targets, lengths, 0, directed=directed)


with ExitStack() as stack:
    spies = {
        name: stack.enter_context(mock.patch.object(csgraph, name, wraps=getattr(csgraph, name)))
        for name in ROUTINES
    }
    for directed in (False, True):
        instance = streets(directed)
        solution = mlp.solve(instance, vehicles=2, time_limit=3)
        print(solution)
        assert 0 < solution.lower_bound <= solution.latency
        assert mlp.latency(instance, solution.routes) == solution.latency

unused = [name for name, spy in spies.items() if not spy.called]
assert not unused, f"these graphs do not reach {unused}"
