"""BuildComponents of Chekuri, Korula and Pál: merge closed walks along cycles of low density.

If some tour of k sites is at most L long, then at least k / 2 sites end in walks of k / (4 log₂ k)
or more, and the best stretch of k / 2 of them gives a tour within 3 log₂² k × L (Theorem 4.1).
"""

import math

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.rooted_paths.problem import PathProblem


def merged_order(problem: PathProblem, inner: Ints, count: int, length: float) -> Ints:
    """List closed walks, largest first, on those of `inner` that a route of `length` can visit.

    `count` and `length` guess the best route. Unless that is a cycle, an arc of `length` closes it.
    """
    inner = inner[(problem.from_start + problem.to_end)[inner] <= length]
    cost = problem.distance[np.ix_(inner, inner)]
    if problem.end != 0:
        closing = problem.to_end[inner, None] + length + problem.from_start[inner]
        cost, length = np.minimum(cost, closing), 2 * length
    walks = sorted(_closed_walks(cost, max(count, 2), length), key=len, reverse=True)
    return inner[np.concatenate(walks)] if walks else inner


def _closed_walks(cost: Floats, count: int, length: float) -> list[Ints]:
    """Tier i holds the walks of 2^i to 2^(i+1) − 1 sites. Their j-th sites have colour j."""
    alpha = 4 * length * math.log2(count) / count
    walks: list[Ints] = list(np.arange(len(cost)).reshape(-1, 1))
    for tier in range(int(math.log2(count))):
        for colour in range(2 ** (tier + 1) - 1):
            sizes = range(max(2**tier, colour + 1), 2 ** (tier + 1))
            turned = [np.roll(walk, -colour) for walk in walks if len(walk) in sizes]
            if len(turned) > 1:
                walks = [walk for walk in walks if len(walk) not in sizes]
                firsts = [walk[0] for walk in turned]
                cycles = _sparse_cycles(cost[np.ix_(firsts, firsts)], alpha * 2**tier)
                walks += [np.concatenate([turned[index] for index in cycle]) for cycle in cycles]
    return walks


def _sparse_cycles(cost: Floats, density: float) -> list[list[int]]:
    """Cover the nodes by cycles of mean arc at most `density`, and by loops where none is left.

    The paper takes cycles of least mean one at a time. One assignment problem finds them all: a
    denser cycle would lose to its loops, and the loops would lose to any sparser cycle among them.
    """
    from scipy.optimize import linear_sum_assignment

    surplus = cost - (density or math.ulp(0.0))
    np.fill_diagonal(surplus, 0.0)
    successor = dict(enumerate(linear_sum_assignment(surplus)[1].tolist()))
    cycles = []
    while successor:
        cycle = [next(iter(successor))]
        while (node := successor.pop(cycle[-1])) != cycle[0]:
            cycle.append(node)
        cycles.append(cycle)
    return cycles
