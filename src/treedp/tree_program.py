"""Exact prize-collecting strolls, tours and Steiner trees on a tree, in one sweep from the leaves.

This is §7 of Archer and Blasiak, "Improved Approximation Algorithms for the Minimum Latency
Problem via Prize-Collecting Strolls". We add up costs and never subtract, so that no cancellation
can spoil the objective, which callers use as a lower bound.

Three plans are priced for the subtree of each node: *skip* all of it; *tour* it, from the node and
back; or *end* in it, starting at the node.
"""

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Bools, Floats, Ints, Ints32, as_floats, as_ints
from _minlatency.jit import borrowing_kernel
from treedp.program import Optimum, check_kind, checked_penalties

# The columns of a tally: each plan's cost, length and covered weight over the children seen so far.
_SKIP, _TOUR, _TOUR_LENGTH, _TOUR_WEIGHT, _END, _END_LENGTH, _END_WEIGHT = range(7)
_COLUMNS = 7


class TreeProgram:
    """The `Program` of a tree rooted at 0, in which ``parent[p] < p``; O(n) for each penalty.

    ``length[p]`` is that of the edge above p. A subtree is entered only if that is strictly better.
    """

    def __init__(self, parent: npt.ArrayLike, length: npt.ArrayLike, kind: str = "stroll") -> None:
        check_kind(kind)
        self._kind = kind
        self._parent, self._length = as_ints(parent), as_floats(length)
        size = len(self._parent)
        above = self._parent[1:]
        if not size or self._length.shape != (size,):
            raise ValueError("parent and length must have one entry for each node, the root too")
        if ((above < 0) | (above >= np.arange(1, size))).any():
            raise ValueError("every node but the root, 0, must come after its parent")

        # Only the nodes with some children swept and some not need a tally: they share a few rows.
        self._row = np.full(size, -1, np.int32)
        rows = _share_rows(self._parent, self._row, np.empty(size, np.int32))
        self._parent_row = self._row[np.append(0, above)]
        self._tallies = np.zeros((rows, _COLUMNS))
        self._toured = np.zeros(size, np.bool_)  # Whether touring the subtree beats skipping it.
        self._takes_end = np.zeros(size, np.bool_)  # Whether ending here beats the later siblings.

    def measure(self, weight: Floats, scale: float) -> tuple[float, float, float]:
        """Return the objective, length and covered weight of ``solve(scale * weight)``."""
        weight = checked_penalties(weight, len(self._parent), scale)
        self._tallies[0] = 0
        _sweep(
            self._row,
            self._parent_row,
            self._length,
            1.0 if self._kind == "steiner_tree" else 2.0,
            weight,
            float(scale),
            self._tallies,
            self._toured,
            self._takes_end,
        )
        first = _END if self._kind == "stroll" else _TOUR
        objective, length, covered_weight = self._tallies[0, first : first + 3].tolist()
        return objective, length, covered_weight + float(weight[0])

    def solve(self, penalty: Floats) -> Optimum:
        """Minimise the length plus the penalties of the nodes left out."""
        objective, length, _ = self.measure(penalty, 1.0)
        size = len(self._parent)
        if self._kind != "stroll":
            self._takes_end[:] = False
        entered, last_child = np.zeros(size, np.bool_), np.full(size, -1)
        _trace_back(self._parent, self._toured, self._takes_end, entered, last_child)
        covered = np.flatnonzero(entered)
        if self._kind == "steiner_tree":
            edges = np.column_stack([self._parent[covered[1:]], covered[1:]])
            return Optimum(objective, length, covered, edges=edges)

        walk = np.zeros(2 * len(covered) - 1 - np.count_nonzero(last_child >= 0), np.int64)
        detours, cursor = np.zeros(size, np.int64), np.zeros(size, np.int64)
        _lay_out_walk(self._parent, covered, last_child, detours, cursor, walk)
        return Optimum(objective, length, covered, walk=walk)


@borrowing_kernel
def _share_rows(parent: Ints, row: Ints32, free: Ints32) -> int:
    """Give each node a row from its last child's turn to its own; return how many rows it takes.

    Row 0 is the root's. Row 1 stays empty, and serves every leaf.
    """
    row[0] = 0
    rows, free_count = 2, 0
    for node in range(len(parent) - 1, 0, -1):
        if row[node] < 0:
            row[node] = 1
        else:
            free[free_count] = row[node]
            free_count += 1
        if row[parent[node]] < 0:
            if free_count:
                free_count -= 1
                row[parent[node]] = free[free_count]
            else:
                row[parent[node]] = rows
                rows += 1
    return rows


@borrowing_kernel
def _sweep(
    row: Ints32,
    parent_row: Ints32,
    length: Floats,
    crossings: float,
    weight: Floats,
    scale: float,
    tallies: Floats,
    toured: Bools,
    takes_end: Bools,
) -> None:
    """Fold each node's tally into its parent's, leaving every row but the root's empty again."""
    for node in range(len(row) - 1, 0, -1):
        own, above = tallies[np.uint32(row[node])], tallies[np.uint32(parent_row[node])]
        there_and_back = crossings * length[node]
        skip = own[_SKIP] + scale * weight[node]
        tour = own[_TOUR] + there_and_back
        tour_length = own[_TOUR_LENGTH] + there_and_back
        tour_weight = own[_TOUR_WEIGHT] + weight[node]
        end = own[_END] + length[node]
        end_length = own[_END_LENGTH] + length[node]
        end_weight = own[_END_WEIGHT] + weight[node]
        for column in range(_COLUMNS):
            own[column] = 0.0

        # Conditional expressions, not branches: the processor could not predict these choices.
        enter = tour < skip
        tour = tour if enter else skip
        tour_length = tour_length if enter else 0.0
        tour_weight = tour_weight if enter else 0.0

        end_here, end_elsewhere = above[_TOUR] + end, above[_END] + tour
        here = end_here < end_elsewhere
        end_length += above[_TOUR_LENGTH]
        end_weight += above[_TOUR_WEIGHT]
        length_elsewhere = above[_END_LENGTH] + tour_length
        weight_elsewhere = above[_END_WEIGHT] + tour_weight
        above[_END] = end_here if here else end_elsewhere
        above[_END_LENGTH] = end_length if here else length_elsewhere
        above[_END_WEIGHT] = end_weight if here else weight_elsewhere
        above[_SKIP] += skip
        above[_TOUR] += tour
        above[_TOUR_LENGTH] += tour_length
        above[_TOUR_WEIGHT] += tour_weight
        toured[node], takes_end[node] = enter, here


@borrowing_kernel
def _trace_back(
    parent: Ints, toured: Bools, takes_end: Bools, entered: Bools, last_child: Ints
) -> None:
    """Mark the nodes entered, and the child by which the walk leaves a node for good."""
    entered[0] = True
    end = 0  # The deepest node yet on the way to the walk's end.
    for node in range(1, len(parent)):
        if parent[node] == end and takes_end[node]:  # The first such child was swept last, and won.
            last_child[end] = node
            end = node
            entered[node] = True
        else:
            entered[node] = entered[parent[node]] and toured[node]


@borrowing_kernel
def _lay_out_walk(
    parent: Ints, covered: Ints, last_child: Ints, detours: Ints, cursor: Ints, walk: Ints
) -> None:
    """Write the walk that tours each node's other children before it goes on to the last.

    ``detours[p]`` counts the steps of the tours from p that are still to be written, and
    ``cursor[p]`` is where the walk stands at p before them.
    """
    for index in range(len(covered) - 1, 0, -1):
        node = covered[index]
        if last_child[parent[node]] != node:
            detours[parent[node]] += detours[node] + 2
    for index in range(1, len(covered)):
        node = covered[index]
        above = parent[node]
        if last_child[above] == node:
            cursor[node] = cursor[above] + detours[above] + 1
        else:
            cursor[node] = cursor[above] + 1
            cursor[above] += detours[node] + 2
            detours[above] -= detours[node] + 2
            walk[cursor[above]] = above
        walk[cursor[node]] = node
