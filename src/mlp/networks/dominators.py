"""The dominator tree: for each node, the last one before it that every path from node 0 passes.

This is the Semi-NCA algorithm of Georgiadis, Tarjan and Werneck, "Finding dominators in practice".
"""

import numpy as np

from _minlatency.arrays import Ints


def immediate_dominators(first: Ints, head: Ints) -> tuple[Ints, Ints]:
    """Return the nodes that node 0 reaches, each after its dominator, and each one's dominator.

    The arcs out of node v lead to ``head[first[v] : first[v + 1]]``. Node 0, and nodes out of its
    reach, have the dominator -1.
    """
    node, above, entering = _depth_first(first.tolist(), head.tolist())
    semidominator = _semidominators(above, entering)
    for place in range(1, len(node)):
        while above[place] > semidominator[place]:
            above[place] = above[above[place]]
    order, dominator = np.array(node), np.full(len(first) - 1, -1)
    dominator[order[1:]] = order[above[1:]]
    return order, dominator


def _depth_first(first: list[int], head: list[int]) -> tuple[list[int], list[int], list[list[int]]]:
    """Return by place in preorder: its node, the place above, and the places with arcs to it."""
    place_of: dict[int, int] = {}
    node: list[int] = []
    above: list[int] = []
    entering: list[list[int]] = []
    stack = [(0, 0)]
    while stack:
        tail_place, reached = stack.pop()
        if reached not in place_of:
            place_of[reached] = len(node)
            stack += [(len(node), onward) for onward in head[first[reached] : first[reached + 1]]]
            node.append(reached)
            above.append(tail_place)
            entering.append([])
        entering[place_of[reached]].append(tail_place)
    return node, above, entering


def _semidominators(above: list[int], entering: list[list[int]]) -> list[int]:
    """Return for each place the least one from which a path reaches it over later places only."""
    semidominator = list(range(len(above)))
    least, ancestor = list(semidominator), list(above)  # The least on the path up to `ancestor`.
    for place in range(len(above) - 1, 0, -1):
        for tail in entering[place]:
            path = [tail]
            while path[-1] > place and ancestor[path[-1]] > place:
                path.append(ancestor[path[-1]])
            for lower, upper in zip(path[-2::-1], path[:0:-1], strict=True):
                least[lower] = min(least[lower], least[upper])
                ancestor[lower] = ancestor[upper]
            semidominator[place] = min(semidominator[place], least[tail])
        least[place] = semidominator[place]
    return semidominator
