"""Pack arborescences into a preflow, by column generation with IterPCA.

Bang-Jensen, Frank and Jackson show that a preflow of value 1 holds a mix of rooted trees that
covers each node as well as the root is connected to it. The master LP minimises the shortfall in
coverage. At its duals IterPCA finds a tree that costs no more than the preflow does, and so
improves the master until no shortfall is left.
"""

import math

import numpy as np

from _minlatency.arrays import Floats, Ints
from iterpca import Engine
from mlp.core.driver import Clock
from mlp.core.lp import Program, Terms
from mlp.rooted_paths.cuts import NEGLIGIBLE

_TOLERANCE = 1e-7  # The solver's own: a smaller gain would offer it the same tree again.


def pack(flow: Floats, connectivity: Floats, clock: Clock) -> list[tuple[float, Ints]]:
    """Return trees out of node 0 as (weight, parents), with weights that add up to at most 1.

    Together they stay within `flow` on each arc and, unless time runs out, cover each node as much
    as `connectivity` says, up to the solver's tolerance.
    """
    size = len(flow)
    tail, head = np.nonzero(flow > NEGLIGIBLE)
    master = Program(primal=True)
    # Row u covers node u. Every tree covers the root, so row 0 limits the total weight.
    master.add_rows(1, upper=1)
    master.add_rows(size - 1, lower=connectivity[1:])
    arc_row = np.zeros((size, size), np.int64)
    arc_row[tail, head] = master.add_rows(len(tail), upper=flow[tail, head])
    others = np.arange(1, size)
    master.add_columns(np.ones(size - 1), Terms(others, others - 1, 1))

    trees: dict[bytes, Ints] = {}
    cost = np.full((size, size), math.inf)
    while master.solve(clock) and master.objective > _TOLERANCE:
        cost[tail, head] = np.maximum(-master.duals[size:], 0)
        penalty = np.maximum(master.duals[:size], 0)
        tree = Engine(cost).solve(penalty)
        gain = master.duals[tree.covered].sum() - tree.length
        if gain <= _TOLERANCE or tree.parent.tobytes() in trees:
            break
        trees[tree.parent.tobytes()] = tree.parent
        arcs = arc_row[tree.parent[tree.covered[1:]], tree.covered[1:]]
        master.add_columns([0], Terms(tree.covered, 0, 1), Terms(arcs, 0, 1), upper=math.inf)
    weighted = zip(master.values[size - 1 :].tolist(), trees.values(), strict=False)
    return [(weight, parent) for weight, parent in weighted if weight > _TOLERANCE]
