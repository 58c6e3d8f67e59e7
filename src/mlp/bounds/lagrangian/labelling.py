"""Cheapest paths in a stored graph, and arc fixing by reduced cost.

An arc's **reduced cost** is what its cheapest path adds to the bound. If that is the gap or more,
no better route uses the arc, and it is **fixed** to 0.
"""

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.graph import ARCS, Graph, blank_graph, close_node
from mlp.bounds.lagrangian.labels import Labels, blank_labels, label_beside, two_best, unset_labels
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, Path, Relaxation, leg_cost
from mlp.core.tasks import Steps

Bytes = npt.NDArray[np.uint8]

# An arc's bucket. Those between these two rank its reduced cost, from 0 to the whole gap.
RESTRICTED, FIXED = 0, 255

_BACKWARD_WORK = 2.5e-9  # For each unit of effort, as are the next two.
_FORWARD_WORK = 7e-9
_COPY_WORK = 1.5e-9


class LabelledGraph:
    """A graph with its labels under the multipliers last evaluated."""

    def __init__(self, relaxation: Relaxation, graph: Graph) -> None:
        self.relaxation, self.graph = relaxation, graph
        self.backward = unset_labels(len(graph.vertex))
        self.forward = blank_labels(0)
        self.bucket = np.ones(len(graph.successor), np.uint8)  # For each arc.
        self._tally = np.zeros(FIXED + 1, np.int64)  # The number of arcs in each bucket.
        self._tally[1] = len(graph.successor)
        departs = (graph.vertex >= relaxation.stop_count) & (graph.vertex < relaxation.first_home)
        self.departures = np.flatnonzero(departs)
        self._kinds = graph.vertex[self.departures] - relaxation.stop_count
        self._slices = list(graph.slices())
        self._vertices = np.empty(relaxation.max_level + 2, np.int64)

    @property
    def free_arcs(self) -> int:
        """The number of arcs not yet fixed."""
        return int(self._tally[:FIXED].sum())

    def share_for(self, arcs: int) -> float:
        """Return the share of the last gap under which about `arcs` arcs would stay free."""
        bucket = int(np.cumsum(self._tally[:FIXED]).searchsorted(arcs))
        return max(bucket - 1, 1) / (FIXED - 1)

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find the backward labels, and each kind of vehicle's cheapest path."""
        relaxation, graph, costs = self.relaxation, self.graph, self.relaxation.costs
        relaxation.set(multipliers)
        for begin, end, effort in self._slices:
            _label_backward(graph, costs, self.backward, begin, end)
            yield relaxation.work + _BACKWARD_WORK * effort
        cheapest = np.full(len(relaxation.fleet), np.inf if relaxation.one_vehicle else 0.0)
        chosen = np.full(len(cheapest), -1)
        _choose(self.backward.best, self.departures, self._kinds, cheapest, chosen)
        paths = []
        for node in chosen.tolist():
            if node >= 0:
                size = _trace(graph, costs, self.backward, node, self._vertices)
                paths.append(Path(self._vertices[:size].copy(), int(graph.level[node])))
        return relaxation.evaluation(multipliers, cheapest, paths)

    def fix_arcs(self, evaluation: Evaluation, gap: float) -> Steps[None]:
        """Find the forward labels of the last evaluation; fix arcs for good, and rank the rest."""
        graph, costs, backward = self.graph, self.relaxation.costs, self.backward
        self.forward = blank_labels(0)  # Free the old labels first.
        self.forward = blank_labels(len(graph.vertex))
        self.forward.best[self.departures] = -evaluation.cheapest[self._kinds]
        self._tally[:] = 0
        for begin, end, effort in reversed(self._slices):
            _label_forward(
                graph, costs, backward, self.forward, gap, self.bucket, self._tally, begin, end
            )
            yield _FORWARD_WORK * effort

    def enlarge_restricted(self, count: int) -> Steps[Graph]:
        """Add the `count` or so arcs of least reduced cost to the restricted graph; return that."""
        ranked = np.cumsum(self._tally[RESTRICTED + 1 : FIXED])
        worst = min(RESTRICTED + 1 + int(ranked.searchsorted(count)), FIXED - 1)
        graph, arcs = self.graph, int(self._tally[: worst + 1].sum())
        part = blank_graph(arcs + self.relaxation.vertex_count, arcs)
        new_index = np.empty(len(graph.vertex), np.int32)
        for begin, end, effort in self._slices:
            _restrict(graph, self.bucket, worst, new_index, part, begin, end)
            yield _COPY_WORK * effort
        return part.trimmed()


@borrowing_kernel
def _label_backward(graph: Graph, costs: Costs, backward: Labels, begin: int, end: int) -> None:
    for node in range(begin, end):
        vertex, level = graph.vertex[node], graph.level[node]
        lightest, heaviest = costs.lightest[level], costs.heaviest[level]
        is_home = graph.first[node] == graph.first[node + 1]
        held = 0.0 if is_home else np.inf, np.inf, np.int32(-1)
        for arc in range(graph.first[node], graph.first[node + 1]):
            successor = graph.successor[np.uint32(arc)]
            later = graph.vertex[np.uint32(successor)]
            leg = leg_cost(costs.reduced[np.uint32(later), np.uint32(vertex)], lightest, heaviest)
            held = two_best(held, label_beside(backward, successor, vertex) + leg, later)
        prize = costs.prize[vertex]
        backward.best[node], backward.second[node] = held[0] - prize, held[1] - prize
        backward.via[node] = held[2]


@borrowing_kernel
def _label_forward(
    graph: Graph,
    costs: Costs,
    backward: Labels,
    forward: Labels,
    gap: float,
    buckets: Bytes,
    tally: Ints,
    begin: int,
    end: int,
) -> None:
    best, second, via = forward
    for node in range(end - 1, begin - 1, -1):
        vertex, level = graph.vertex[node], graph.level[node]
        lightest, heaviest = costs.lightest[level], costs.heaviest[level]
        best[node] -= costs.prize[vertex]
        second[node] -= costs.prize[vertex]
        for arc in range(graph.first[node], graph.first[node + 1]):
            bucket: int | np.int64 = np.int64(buckets[arc])
            if bucket != FIXED:
                successor = graph.successor[arc]
                later = graph.vertex[successor]
                prefix = label_beside(forward, np.int32(node), later)
                prefix += leg_cost(costs.reduced[later, vertex], lightest, heaviest)
                reduced_cost = prefix + label_beside(backward, successor, vertex)
                if reduced_cost < gap:
                    held = best[successor], second[successor], via[successor]
                    held = two_best(held, prefix, vertex)
                    best[successor], second[successor], via[successor] = held
                    if bucket != RESTRICTED:
                        share = reduced_cost / gap if reduced_cost > 0 else 0.0
                        bucket = RESTRICTED + 1 + int(share * (FIXED - 2))
                else:
                    bucket = np.int64(FIXED)
                buckets[arc] = bucket
            tally[bucket] += 1


@borrowing_kernel
def _choose(cost: Floats, departures: Ints, kinds: Ints32, cheapest: Floats, chosen: Ints) -> None:
    """Find each kind of vehicle's cheapest departure, if any is below its entry in `cheapest`."""
    for index in range(len(departures)):
        node, kind = departures[index], kinds[index]
        if cost[node] < cheapest[kind]:
            cheapest[kind], chosen[kind] = cost[node], node


@borrowing_kernel
def _trace(graph: Graph, costs: Costs, backward: Labels, node: int, vertices: Ints) -> int:
    """Write the cheapest suffix from `node` to `vertices`; return its length."""
    size, previous = 0, -1
    while True:
        vertex, level = graph.vertex[node], graph.level[node]
        vertices[size] = vertex
        size += 1
        lightest, heaviest = costs.lightest[level], costs.heaviest[level]
        least, following = np.inf, -1
        for arc in range(graph.first[node], graph.first[node + 1]):
            successor = graph.successor[arc]
            later = graph.vertex[successor]
            leg = leg_cost(costs.reduced[later, vertex], lightest, heaviest)
            value = label_beside(backward, successor, vertex) + leg
            if later != previous and value < least:
                least, following = value, successor
        if following < 0:
            return size
        node, previous = following, vertex


@borrowing_kernel
def _restrict(
    graph: Graph, bucket: Bytes, worst: int, new_index: Ints32, part: Graph, begin: int, end: int
) -> None:
    for node in range(begin, end):
        arcs = part.filled[ARCS]
        for arc in range(graph.first[node], graph.first[node + 1]):
            if bucket[arc] <= worst:
                bucket[arc] = RESTRICTED
                successor = new_index[graph.successor[arc]]
                if successor >= 0:
                    part.successor[arcs] = successor
                    arcs += 1
        new_index[node] = -1
        if arcs > part.filled[ARCS] or graph.first[node] == graph.first[node + 1]:
            part.filled[ARCS] = arcs
            new_index[node] = close_node(part, graph.vertex[node], graph.level[node])
