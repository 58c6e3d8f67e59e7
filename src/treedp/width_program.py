"""Exact prize-collecting strolls, tours and Steiner trees on a graph of small treewidth.

This is the dynamic program of §8 of Archer and Blasiak, "Improved Approximation Algorithms for the
Minimum Latency Problem via Prize-Collecting Strolls", with their four cases folded into one: the
merge of two tables. A table holds, for each of its states, the least cost of the leaves below it.
Which states combine is listed once, so a solve is only ``C[k] = min(A[i] + B[j])`` over the lists.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from treedp.graphs import Graph
from treedp.half_edges import euler_walk
from treedp.merge_tree import MergeTree, schedule
from treedp.pairs import PackedPairs, PairList, list_pairs
from treedp.program import Optimum
from treedp.states import NODE_STATES, StateSet, edge_states, root_states


class _Merges(NamedTuple):
    """The merges in the order of a solve. Those of one shape share their rows of `first`."""

    table: Ints
    left: Ints
    right: Ints
    row: Ints  # State k of the merge comes from pairs[first[row + k] : first[row + k + 1]].
    shift: Ints
    first: Ints
    pairs: PackedPairs
    start: Ints  # By table, not by merge: where its costs begin.
    size: Ints  # By table: how many states it has.


class WidthProgram:
    """The `Program` of a connected simple graph and its merge tree, for checked penalties."""

    def __init__(self, graph: Graph, root: int, tree: MergeTree, kind: str) -> None:
        self._graph, self._root, self._kind = graph, root, kind
        _, self._crossings = edge_states(kind)
        self._merges = _list_merges(graph, root, tree, kind)
        self._costs = np.zeros(self._merges.size.sum())
        self._state = np.zeros(len(tree.parent), np.int64)  # Each table's, in the best solution.

        edge_costs = np.outer(graph.lengths, self._crossings).ravel()
        self._costs[self._merges.start[graph.size] :][: len(edge_costs)] = edge_costs

    def measure(self, weight: Floats, scale: float) -> tuple[float, float, float]:
        """Return the objective, length and covered weight of ``solve(scale * weight)``."""
        objective, length, covered, _ = self._optimise(scale * weight)
        return objective, length, float(weight[covered].sum())

    def solve(self, penalty: Floats) -> Optimum:
        """Minimise the length plus the penalties of the nodes left out."""
        objective, length, covered, crossings = self._optimise(penalty)
        graph, is_tree = self._graph, self._kind == "steiner_tree"
        taken = np.repeat(np.arange(len(crossings)), 2 * crossings if is_tree else crossings)
        walk = euler_walk(graph.size, graph.sources[taken], graph.targets[taken], self._root)
        if not is_tree:
            return Optimum(objective, length, covered, walk=walk)
        arrivals = np.sort(np.unique(walk, return_index=True)[1])[1:]
        edges = np.column_stack([walk[arrivals - 1], walk[arrivals]])
        return Optimum(objective, length, covered, edges=edges)

    def _optimise(self, penalty: Floats) -> tuple[float, float, Ints, Ints]:
        """Return the objective, the length, the nodes covered, and each edge's crossings."""
        graph, merges = self._graph, self._merges
        self._costs[merges.start[: graph.size]] = penalty  # A node's first state is "unused".
        self._costs[merges.start[self._root]] = 0
        _fill_tables(merges, self._costs)
        _trace_back(merges, self._costs, self._state)  # The top has one state, "finished".
        used = self._state[: graph.size] > 0
        used[self._root] = True
        crossings = self._crossings[self._state[graph.size :][: len(graph.lengths)]]
        length = float((crossings * graph.lengths).sum())
        return float(self._costs[-1]), length, np.flatnonzero(used), crossings


def _list_merges(graph: Graph, root: int, tree: MergeTree, kind: str) -> _Merges:
    """List the pairs of each shape of merge once. Equal sets of states are made one object."""
    tables, overlaps = schedule(tree)
    lefts, rights = tree.children[tables].T.copy()
    edge_set, _ = edge_states(kind)
    set_of = [NODE_STATES] * graph.size + [edge_set] * (len(tree.parent) - graph.size)
    set_of[root] = root_states(kind)
    distinct: dict[tuple[int, bool, bytes], StateSet] = {}
    shapes: dict[tuple[StateSet, StateSet, int], tuple[int, StateSet]] = {}
    lists: list[PairList] = []
    list_numbers = []
    columns = (column.data for column in (tables, lefts, rights, overlaps))  # Yield Python ints.
    for table, left, right, overlap in zip(*columns, strict=True):
        shape = set_of[left], set_of[right], overlap
        if shape not in shapes:
            merged, pair_list = list_pairs(*shape, kind)
            key = merged.nodes, merged.rooted, merged.states.tobytes()
            shapes[shape] = len(lists), distinct.setdefault(key, merged)
            lists.append(pair_list)
        list_number, set_of[table] = shapes[shape]
        list_numbers.append(list_number)

    list_of, size = np.array(list_numbers), np.full(len(set_of), len(edge_set.states))
    size[: graph.size] = [len(each.states) for each in set_of[: graph.size]]
    size[tables] = np.array([len(each.first) - 1 for each in lists])[list_of]
    layout = np.append(np.arange(graph.size + len(graph.sources)), tables)
    start = np.zeros(len(size), np.int64)
    start[layout] = _starts(size[layout])
    pair_starts = _starts(np.array([len(each.pairs) for each in lists]))
    for each, pair_start in zip(lists, pair_starts, strict=True):
        each.first[:] += pair_start
    return _Merges(
        table=tables,
        left=lefts,
        right=rights,
        row=_starts(np.array([len(each.first) for each in lists]))[list_of],
        shift=np.array([each.shift for each in lists])[list_of],
        first=np.concatenate([each.first for each in lists]),
        pairs=np.concatenate([each.pairs for each in lists]),
        start=start,
        size=size,
    )


def _starts(sizes: Ints) -> Ints:
    return np.cumsum(sizes) - sizes


@borrowing_kernel
def _fill_tables(merges: _Merges, costs: Floats) -> None:
    # Unsigned indices spare the innermost loop numba's test for negative ones.
    for merge in range(len(merges.table)):
        left, right = merges.start[merges.left[merge]], merges.start[merges.right[merge]]
        table, row, shift = merges.table[merge], merges.row[merge], merges.shift[merge]
        merged, left_bits = merges.start[table], (1 << shift) - 1
        for state in range(merges.size[table]):
            best = np.inf
            for index in range(merges.first[row + state], merges.first[row + state + 1]):
                pair = np.int64(merges.pairs[np.uint64(index)])
                cost = costs[np.uint64(left + (pair & left_bits))]
                cost += costs[np.uint64(right + (pair >> shift))]
                best = cost if cost < best else best
            costs[merged + state] = best


@borrowing_kernel
def _trace_back(merges: _Merges, costs: Floats, state: Ints) -> None:
    """From the top table's state, find every table's: the same addition gives the same float."""
    for merge in range(len(merges.table) - 1, -1, -1):
        table, left, right = merges.table[merge], merges.left[merge], merges.right[merge]
        row, shift = merges.row[merge] + state[table], merges.shift[merge]
        for index in range(merges.first[row], merges.first[row + 1]):
            pair = np.int64(merges.pairs[index])
            state[left], state[right] = pair & ((1 << shift) - 1), pair >> shift
            cost = costs[merges.start[left] + state[left]]
            cost += costs[merges.start[right] + state[right]]
            if cost == costs[merges.start[table] + state[table]]:
                break
