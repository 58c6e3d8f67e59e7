"""Cheapest paths in a stored graph, and the elimination of arcs that only dear paths use."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.graph import (
    ARCS,
    Graph,
    blank_graph,
    close_node,
    node_ranges,
    trimmed,
)
from mlp.bounds.lagrangian.labels import Labels, blank_labels, label_beside, two_best, unset_labels
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, Path, Relaxation, leg_cost
from mlp.core.tasks import Steps

Bytes = npt.NDArray[np.uint8]

# An arc's grade. Those between rank its cheapest path, from no excess to the whole allowance.
PINNED, DEAD = 0, 255

_TAIL_WORK = 2.5e-9  # For each unit of effort, as are the next two.
_HEAD_WORK = 7e-9
_COPY_WORK = 1.5e-9


class Grading(NamedTuple):
    """How promising each arc is."""

    grade: Bytes
    tally: Ints  # The number of arcs with each grade.


class Sweeps:
    """A graph with its labels under the multipliers last evaluated."""

    def __init__(self, relaxation: Relaxation, graph: Graph) -> None:
        self.relaxation, self.graph = relaxation, graph
        self.tails = unset_labels(len(graph.place))
        self.heads = blank_labels(0)
        self.grading = Grading(
            np.ones(len(graph.successor), np.uint8), np.zeros(DEAD + 1, np.int64)
        )
        self.grading.tally[1] = len(graph.successor)
        departs = (graph.place >= relaxation.stop_count) & (graph.place < relaxation.first_home)
        self.departures = np.flatnonzero(departs)
        self._ranges = list(node_ranges(graph))
        self._places = np.empty(relaxation.top_level + 2, np.int64)

    @property
    def live_arcs(self) -> int:
        """The number of arcs not yet eliminated."""
        return int(self.grading.tally[:DEAD].sum())

    def share_for(self, arcs: int) -> float:
        """Return the share of the last allowance under which about `arcs` arcs would stay live."""
        grade = int(np.cumsum(self.grading.tally[:DEAD]).searchsorted(arcs))
        return max(grade - 1, 1) / (DEAD - 1)

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find the tails, and each kind of vehicle's cheapest path."""
        relaxation, graph, costs = self.relaxation, self.graph, self.relaxation.costs
        relaxation.set(multipliers)
        for begin, end, effort in self._ranges:
            _find_tails(graph, costs, self.tails, begin, end)
            yield relaxation.work + _TAIL_WORK * effort
        cheapest = np.full(len(relaxation.fleet), np.inf if relaxation.alone else 0.0)
        chosen = np.full(len(cheapest), -1)
        _choose(graph, self.tails, self.departures, relaxation.stop_count, cheapest, chosen)
        paths = []
        for node in chosen.tolist():
            if node >= 0:
                size = _trace(graph, costs, self.tails, node, self._places)
                paths.append(Path(self._places[:size].copy(), int(graph.level[node])))
        return relaxation.evaluation(multipliers, cheapest, paths)

    def eliminate(self, evaluation: Evaluation, allowance: float) -> Steps[None]:
        """Find the heads for the last evaluation and grade the arcs. Dead arcs stay dead."""
        graph, relaxation = self.graph, self.relaxation
        self.heads = blank_labels(0)  # Free the old labels first.
        self.heads = blank_labels(len(graph.place))
        kinds = graph.place[self.departures] - relaxation.stop_count
        self.heads.best[self.departures] = -evaluation.cheapest[kinds]
        self.grading.tally[:] = 0
        for begin, end, effort in reversed(self._ranges):
            _find_heads(
                graph, relaxation.costs, self.tails, self.heads, allowance, self.grading, begin, end
            )
            yield _HEAD_WORK * effort

    def pin_best(self, count: int) -> Steps[Graph]:
        """Pin about `count` more of the most promising arcs; return the graph of pinned arcs."""
        ranked = np.cumsum(self.grading.tally[PINNED + 1 : DEAD])
        worst = min(PINNED + 1 + int(ranked.searchsorted(count)), DEAD - 1)
        graph, arcs = self.graph, int(self.grading.tally[: worst + 1].sum())
        part, filled = blank_graph(arcs + self.relaxation.place_count, arcs)
        new_index = np.empty(len(graph.place), np.int32)
        for begin, end, effort in self._ranges:
            _pin(graph, self.grading.grade, worst, new_index, part, filled, begin, end)
            yield _COPY_WORK * effort
        return trimmed(part, filled)


@borrowing_kernel
def _find_tails(graph: Graph, costs: Costs, tails: Labels, begin: int, end: int) -> None:
    for node in range(begin, end):
        place, level = graph.place[node], graph.level[node]
        low_rate, high_rate = costs.low_rate[level], costs.high_rate[level]
        is_home = graph.first[node] == graph.first[node + 1]
        held = 0.0 if is_home else np.inf, np.inf, np.int32(-1)
        for arc in range(graph.first[node], graph.first[node + 1]):
            successor = graph.successor[np.uint32(arc)]
            later = graph.place[np.uint32(successor)]
            leg = leg_cost(costs.price[np.uint32(later), np.uint32(place)], low_rate, high_rate)
            held = two_best(held, label_beside(tails, successor, place) + leg, later)
        prize = costs.prize[place]
        tails.best[node], tails.second[node] = held[0] - prize, held[1] - prize
        tails.via[node] = held[2]


@borrowing_kernel
def _find_heads(
    graph: Graph,
    costs: Costs,
    tails: Labels,
    heads: Labels,
    allowance: float,
    grading: Grading,
    begin: int,
    end: int,
) -> None:
    for node in range(end - 1, begin - 1, -1):
        place, level = graph.place[node], graph.level[node]
        low_rate, high_rate = costs.low_rate[level], costs.high_rate[level]
        heads.best[node] -= costs.prize[place]
        heads.second[node] -= costs.prize[place]
        for arc in range(graph.first[node], graph.first[node + 1]):
            grade: int | np.int64 = np.int64(grading.grade[arc])
            if grade != DEAD:
                successor = graph.successor[arc]
                later = graph.place[successor]
                head = label_beside(heads, np.int32(node), later)
                head += leg_cost(costs.price[later, place], low_rate, high_rate)
                excess = head + label_beside(tails, successor, place)
                if excess < allowance:
                    held = heads.best[successor], heads.second[successor], heads.via[successor]
                    held = two_best(held, head, place)
                    heads.best[successor], heads.second[successor], heads.via[successor] = held
                    if grade != PINNED:
                        share = excess / allowance if excess > 0 else 0.0
                        grade = PINNED + 1 + int(share * (DEAD - 2))
                else:
                    grade = np.int64(DEAD)
                grading.grade[arc] = grade
            grading.tally[grade] += 1


@borrowing_kernel
def _choose(
    graph: Graph, tails: Labels, departures: Ints, stop_count: int, cheapest: Floats, chosen: Ints
) -> None:
    """Find each kind of vehicle's cheapest departure, if any is below its entry in `cheapest`."""
    for node in departures:
        kind = graph.place[node] - stop_count
        if tails.best[node] < cheapest[kind]:
            cheapest[kind], chosen[kind] = tails.best[node], node


@borrowing_kernel
def _trace(graph: Graph, costs: Costs, tails: Labels, node: int, places: Ints) -> int:
    """Write the cheapest tail from `node` to `places`; return its length."""
    size, previous = 0, -1
    while True:
        place, level = graph.place[node], graph.level[node]
        places[size] = place
        size += 1
        least, following = np.inf, -1
        for arc in range(graph.first[node], graph.first[node + 1]):
            successor = graph.successor[arc]
            later = graph.place[successor]
            leg = leg_cost(costs.price[later, place], costs.low_rate[level], costs.high_rate[level])
            value = label_beside(tails, successor, place) + leg
            if later != previous and value < least:
                least, following = value, successor
        if following < 0:
            return size
        node, previous = following, place


@borrowing_kernel
def _pin(
    graph: Graph,
    grade: Bytes,
    worst: int,
    new_index: Ints32,
    part: Graph,
    filled: Ints,
    begin: int,
    end: int,
) -> None:
    for node in range(begin, end):
        arcs = filled[ARCS]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if grade[arc] <= worst:
                grade[arc] = PINNED
                successor = new_index[graph.successor[arc]]
                if successor >= 0:
                    part.successor[arcs] = successor
                    arcs += 1
        new_index[node] = -1
        if arcs > filled[ARCS] or graph.first[node] == graph.first[node + 1]:
            filled[ARCS] = arcs
            new_index[node] = close_node(part, filled, graph.place[node], graph.level[node])
