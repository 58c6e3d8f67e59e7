"""Sidney's blocks and weights, which turn a damaged network into a plain problem of latency.

The groups that Horn's rule leaves at the root are the **blocks**. A spot's **Sidney weight** is its
duration times its block's weight per duration. That only moves customers' weight to spots which
they wait for, so no plan's latency under these weights exceeds its outage on the tree.

Sidney, "Decomposition algorithms for single-machine sequencing with precedence relations and
deferral costs".
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from mlp.core.features import WEIGHT
from mlp.core.outage import Outage, SpotTree
from mlp.core.problem import Problem
from mlp.networks.sparse import sparse_graph
from mlp.restoration.shares import travel_shares
from mlp.search.sizes import affords_table
from mlp.trees.horn import expanding_search
from treedp.rooted import RootedTree, root_tree


@dataclass(frozen=True)
class Blocks:
    """Horn's order of a tree of jobs, on one machine. Job 0 is the root, and is block 0."""

    done: Floats  # The time at which each job ends.
    block: Ints  # Of each job. Blocks are numbered in the order in which they are done.
    weight: Floats  # The Sidney weight of each job.
    time: Floats  # The time at which each block ends ...
    reached: Floats  # ... and the weight of all blocks up to it.


def sidney_blocks(tree: SpotTree, duration: Floats) -> Blocks:
    """Apply Horn's rule to jobs that take these durations, and weigh as much as their customers."""
    order, rank = tree.order, np.argsort(tree.order)
    parent = np.append(-1, rank[tree.parent[order[1:]]])
    search = expanding_search(parent, duration[order], tree.customers[order])
    block = search.group[rank]
    time, weight = np.bincount(block, duration), np.bincount(block, tree.customers)
    takes_time = time[block] > 0
    share = duration / np.where(takes_time, time[block], 1.0)
    sidney = np.where(takes_time, share * weight[block], tree.customers)
    return Blocks(search.opened[rank], block, sidney, search.time, search.weight)


_durations: WeakKeyDictionary[Problem, Floats] = WeakKeyDictionary()
_plain_problems: WeakKeyDictionary[Problem, Problem] = WeakKeyDictionary()


def spot_durations(problem: Problem) -> Floats:
    """Return for site 0 and each spot its repair time plus its share of travel."""
    if problem not in _durations:
        _durations[problem] = problem.service[: problem.stop_count + 1] + travel_shares(problem)
    return _durations[problem]


def outage_of(problem: Problem) -> Outage:
    """Return the damaged network of a problem that has one."""
    assert problem.outage is not None
    return problem.outage


def tree_of_parts(outage: Outage, above: Ints) -> SpotTree:
    """Contract to its spots the tree in which each part is fed by the one `above` it, if any."""
    fed = np.flatnonzero(above >= 0)
    tree = root_tree(len(above), fed, above[fed], np.zeros(len(fed)), 0)
    assert isinstance(tree, RootedTree)
    return outage.spot_tree(tree.node, above)


def likely_tree(problem: Problem) -> SpotTree:
    """Return the tree of spots or, on a mesh, that of the paths which take least to repair."""
    from scipy.sparse.csgraph import dijkstra

    outage = outage_of(problem)
    if outage.radial:
        return outage.tree
    (first, head), size = outage.supply, len(outage.customers)
    duration = np.pad(spot_durations(problem), (0, size - problem.stop_count - 1))
    arcs = sparse_graph(size, np.repeat(np.arange(size), np.diff(first)), head, duration[head])
    above = dijkstra(arcs, indices=[0], return_predecessors=True, min_only=True)[1]
    return tree_of_parts(outage, np.maximum(above, -1).astype(np.int64))


def sidney_problem(problem: Problem) -> Problem:
    """Return the problem without damage in which each spot has its Sidney weight."""
    if problem not in _plain_problems:
        weight = sidney_blocks(likely_tree(problem), spot_durations(problem)).weight[1:]
        by_site = as_floats(np.pad(weight, (1, len(problem.node) - len(weight) - 1)))
        values = {**problem.stop_values, WEIGHT: by_site}
        plain = replace(problem, stop_values=values, outage=None, integral=False)
        if affords_table(problem):
            vars(plain)["matrix"] = problem.matrix
        _plain_problems[problem] = plain
    return _plain_problems[problem]
