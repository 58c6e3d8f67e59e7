"""The optimum on a path in O(n²).

Without service times a stop is served when it is first passed. So the stops served are the
nearest i on one arm of the path and the nearest j on the other, and the vehicle stands at one end
of that interval. Afrati, Cosmadakis, Papadimitriou, Papageorgiou and Papakostantinou, "The
complexity of the travelling repairman problem".
"""

import math
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.core.margins import safe_bound
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task
from mlp.trees.skeleton import Skeleton, vehicle_skeleton

MAX_INTERVALS = 1_000_000_000  # One byte each.
_INTERVALS_PER_SLICE = 3_000_000
_WORK_PER_INTERVAL = 3e-9
_TURNED_LEFT, _TURNED_RIGHT = 1, 2  # The best way to that end of an interval is from the other.

_Turns = npt.NDArray[np.uint8]


class _Arm(NamedTuple):
    """The nodes on one side of the root, outwards, beginning with the root itself."""

    node: Ints
    length: Floats  # From the node before.
    depth: Floats
    beyond: Floats  # The weight of the nodes after this one.


def path_work(problem: Problem) -> float:
    """Return the work units of `path_task`; inf unless it applies.

    It takes one vehicle, no service times, and sites on a path of `problem.tree`.
    """
    if problem.vehicle_count > 1 or problem.service.any() or problem.tree is None:
        return math.inf
    parent = vehicle_skeleton(problem).parent
    branches = np.flatnonzero(parent != np.arange(-1, len(parent) - 1))
    if len(branches) > 1 or parent[branches].any():
        return math.inf
    split = int(branches[0]) if len(branches) else len(parent)
    intervals = split * (len(parent) - split + 1)
    return intervals * _WORK_PER_INTERVAL if intervals <= MAX_INTERVALS else math.inf


def path_task(problem: Problem, best: Best) -> Task:
    """Offer the optimum of a problem with finite `path_work`, and certify it."""
    skeleton = vehicle_skeleton(problem)
    left, right = _arms(skeleton)
    return_weight = problem.return_weight
    turns = np.empty((len(left.node), len(right.node)), np.uint8)
    ends = np.full((2, len(right.node)), np.inf)
    rows = max(1, _INTERVALS_PER_SLICE // len(right.node))
    for first in range(0, len(turns), rows):
        end = min(first + rows, len(turns))
        _fill_rows(left, right, return_weight, ends, turns, first, end)
        yield (end - first) * len(right.node) * _WORK_PER_INTERVAL
    totals = ends[:, -1] + return_weight * np.array([left.depth[-1], right.depth[-1]])
    order = np.zeros(len(skeleton.parent), np.int64)
    _trace_back(left, right, turns, bool(totals[0] < totals[1]), order)
    best.offer([skeleton.route(order)])
    waiting = problem.total_weight + problem.return_weight * (problem.stop_count > 0)
    optimum = float(totals.min() + problem.available[0] * waiting)
    best.certify(safe_bound(problem, optimum, problem.tree), "path program")


def _arms(skeleton: Skeleton) -> tuple[_Arm, _Arm]:
    size = len(skeleton.parent)
    split = int(np.append(np.flatnonzero(skeleton.parent == 0)[1:], size)[0])

    def arm(node: Ints) -> _Arm:
        beyond = np.append(np.cumsum(skeleton.weight[node[:0:-1]])[::-1], 0.0)
        return _Arm(node, skeleton.length[node], skeleton.depth[node], as_floats(beyond))

    return arm(np.arange(split)), arm(np.append(0, np.arange(split, size)))


@borrowing_kernel
def _fill_rows(
    left: _Arm, right: _Arm, return_weight: float, ends: Floats, turns: _Turns, first: int, end: int
) -> None:
    """Advance ends[side, j], the least cost of covering (i, j) and standing at that side."""
    for i in range(first, end):
        for j in range(len(right.node)):
            at_left = at_right = np.inf if i or j else 0.0
            turn, across = 0, left.depth[i] + right.depth[j]
            if i:
                waiting = left.beyond[i - 1] + right.beyond[j] + return_weight
                at_left = ends[0, j] + left.length[i] * waiting
                turning = ends[1, j] + across * waiting
                turn += _TURNED_LEFT * (turning < at_left)
                at_left = min(at_left, turning)
            if j:
                waiting = left.beyond[i] + right.beyond[j - 1] + return_weight
                at_right = ends[1, j - 1] + right.length[j] * waiting
                turning = ends[0, j - 1] + across * waiting
                turn += _TURNED_RIGHT * (turning < at_right)
                at_right = min(at_right, turning)
            ends[0, j], ends[1, j], turns[i, j] = at_left, at_right, turn


@borrowing_kernel
def _trace_back(left: _Arm, right: _Arm, turns: _Turns, on_left: bool, order: Ints) -> None:
    i, j = len(left.node) - 1, len(right.node) - 1
    while i or j:
        if on_left:
            order[i + j], on_left = left.node[i], turns[i, j] & _TURNED_LEFT == 0
            i -= 1
        else:
            order[i + j], on_left = right.node[j], turns[i, j] & _TURNED_RIGHT != 0
            j -= 1
