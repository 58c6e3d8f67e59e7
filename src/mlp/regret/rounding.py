"""Round a fractional cover to routes: steps A1 to A7 of Friggstad and Swamy.

On a symmetric metric, paths of total weight k and total regret α·R·k round to at most
12·α·k + ⌈3k⌉ routes, and so does a solution of (R2) with α = 1. On any input the routes are
feasible.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from mlp.core.problem import Routes
from mlp.regret.problem import RegretProblem
from mlp.regret.spanning import spanning_tree
from mlp.rooted_paths.trees import Tree, unfold

_THETA = 1 / 3 - 1e-7  # The paper's θ, less the solver's tolerance.


class Support(NamedTuple):
    """How well a set of stops holds each member: it gets `gives[i]` if it has `needs[i]`."""

    needs: Bools
    gives: Floats


def support_of_paths(problem: RegretProblem, weighted: list[tuple[float, Ints]]) -> Support:
    """Cut each path wherever all earlier stops are nearer the root than all later ones.

    A set holds a stop by the weight of the paths whose stretch round that stop lies in the set.
    """
    stretches, weights = [], []
    for weight, path in weighted:
        direct = problem.direct[path]
        farthest_before = np.maximum.accumulate(direct)[:-1]
        nearest_after = np.minimum.accumulate(direct[::-1])[::-1][1:]
        pieces = np.split(path, np.flatnonzero(farthest_before < nearest_after) + 1)
        stretches += pieces
        weights += [weight] * len(pieces)
    needs = np.zeros((len(stretches), len(problem.cost)), bool)
    for row, stretch in enumerate(stretches):
        needs[row, stretch] = True
    return Support(needs, needs * np.array(weights)[:, None])


def round_support(problem: RegretProblem, support: Support) -> Routes:
    """Grow components round witnesses, chain them outwards, unfold each chain and split it."""
    components, edges = _witness_forest(problem, support)
    routes = []
    for chain in _chains(problem, components):
        entries, exits = [chain[0][np.argmin(problem.direct[chain[0]])]], []
        for earlier, later in pairwise(chain):
            regrets = problem.regret[np.ix_(earlier, later)]
            tail, head = np.unravel_index(np.argmin(regrets), regrets.shape)
            exits.append(earlier[tail])
            entries.append(later[head])
        exits.append(chain[-1][np.argmax(problem.direct[chain[-1]])])
        # Hung from an entry, the forest is just that entry's component.
        trees = [Tree(int(entry), edges[:, 0], edges[:, 1]) for entry in entries]
        pieces = [unfold(tree, last) for tree, last in zip(trees, exits, strict=True)]
        routes += problem.split(np.concatenate(pieces))
    return routes


def _witness_forest(problem: RegretProblem, support: Support) -> tuple[list[Ints], Ints]:
    """Take the spanning tree's edges by length, unless both sides have a witness already.

    This is Goemans and Williamson's greedy 2-approximation for downwards-monotone functions.
    Returns the components, by their witnesses' distance from the root, and the edges.
    """
    between = np.minimum(problem.cost, problem.cost.T)[1:, 1:]
    tree, _ = spanning_tree(between)
    label = np.arange(len(problem.cost))
    held = np.zeros(len(label))  # For each stop, how well its component holds it.
    for stop in label[1:]:
        held[stop] = _held(support, label == stop)[stop]
    edges = []
    for edge in np.argsort(between[tree.tails, tree.heads], kind="stable"):
        ends = tree.tails[edge] + 1, tree.heads[edge] + 1
        one, other = (label == label[end] for end in ends)
        if min(held[one].max(), held[other].max()) < _THETA:
            edges.append(ends)
            label[other] = label[ends[0]]
            held[one | other] = _held(support, one | other)[one | other]
    members = [np.flatnonzero(label == name) for name in np.unique(label[1:])]
    members.sort(key=lambda stops: problem.direct[stops[np.argmax(held[stops])]])
    return members, np.array(edges, np.int64).reshape(-1, 2)


def _held(support: Support, inside: Bools) -> Floats:
    touched = np.flatnonzero(support.needs[:, inside].any(axis=1))
    contained = touched[~support.needs[touched][:, ~inside].any(axis=1)]
    held: Floats = support.gives[contained].sum(axis=0)
    return held


def _chains(problem: RegretProblem, components: list[Ints]) -> list[list[Ints]]:
    """Give each component a predecessor of its own, or the root at the cost of one route.

    This assignment problem is the paper's integral flow, and needs no path decomposition.
    """
    from scipy.optimize import linear_sum_assignment

    count, order = len(components), np.concatenate(components)
    firsts = np.cumsum([0, *map(len, components[:-1])])
    regret = problem.regret[np.ix_(order, order)]
    regret = np.minimum.reduceat(np.minimum.reduceat(regret, firsts), firsts, axis=1)
    regret[np.tril_indices(count)] = np.inf
    # With no regret allowed, only links of no regret may be taken, but as many as can be.
    from_root = problem.limit or float(regret.min(where=regret > 0, initial=1.0)) / (count + 1)
    _, before = linear_sum_assignment(np.hstack([regret.T, np.full((count, count), from_root)]))
    chains: dict[int, list[Ints]] = {}  # By their last component.
    for component, predecessor in enumerate(before.tolist()):
        chains[component] = [*chains.pop(predecessor, []), components[component]]
    return list(chains.values())
