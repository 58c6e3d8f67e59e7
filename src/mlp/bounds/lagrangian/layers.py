"""Cheapest paths over every (level, vertex), with no graph stored.

A layer takes O(n²) time, in a loop that the compiler vectorises.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel, inlined
from mlp.bounds.lagrangian.labels import Labels, blank_labels, two_best
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, Path, Relaxation, leg_cost
from mlp.core.tasks import SLICE_WORK, Steps

_ARC_WORK = 0.25e-9
_STATE_WORK = 10e-9


def layer_work(vertex_count: int) -> float:
    """Return the work of relaxing the legs of one level."""
    return vertex_count * (_STATE_WORK + _ARC_WORK * vertex_count)


class Layers:
    """The relaxation in full. Labels are indexed by the level of the leg that would extend them.

    A path may end at any vehicle's home here, whatever its skills; a stored graph tells them apart.
    """

    def __init__(self, relaxation: Relaxation, max_level: int) -> None:
        """Below the relaxation's own `max_level`, some paths are left out: there is no bound."""
        self.relaxation = relaxation
        self.backward = blank_labels(max_level + 1, relaxation.vertex_count)
        self.backward.best[0, relaxation.first_home :] = 0.0
        self._row = blank_labels(relaxation.vertex_count)
        self._vertices = np.empty(relaxation.max_level + 2, np.int64)

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find the backward labels, and each kind of vehicle's cheapest path."""
        relaxation = self.relaxation
        relaxation.set(multipliers)
        yield relaxation.work
        yield from self._extend(relaxation.costs, self.backward, np.arange(len(self.backward.best)))
        whole = self.backward.best[:, relaxation.stop_count : relaxation.first_home]
        if relaxation.one_vehicle:
            levels, cheapest = np.array([relaxation.max_level]), whole[-1].copy()
        else:
            levels, cheapest = whole.argmin(axis=0), np.minimum(whole.min(axis=0), 0.0)
        paths = []
        for kind in np.flatnonzero(cheapest < (np.inf if relaxation.one_vehicle else 0)).tolist():
            level, self._vertices[0] = int(levels[kind]), relaxation.stop_count + kind
            size = _trace(relaxation.costs, self.backward, level, self._vertices)
            paths.append(Path(self._vertices[:size].copy(), level))
        return relaxation.evaluation(multipliers, cheapest, paths)

    def forward(self, evaluation: Evaluation) -> Steps[Labels]:
        """Find the last evaluation's forward labels; a cheapest path's two labels sum to 0."""
        relaxation, costs = self.relaxation, self.relaxation.costs
        forward = blank_labels(*self.backward.best.shape)
        lowest = relaxation.max_level if relaxation.one_vehicle else 1
        departures = slice(relaxation.stop_count, relaxation.first_home)
        forward.best[lowest:, departures] = -evaluation.cheapest - costs.prize[departures]
        mirrored = costs._replace(reduced=np.ascontiguousarray(costs.reduced.T), step=-costs.step)
        yield from self._extend(mirrored, forward, np.arange(relaxation.max_level, -1, -1))
        return forward

    def _extend(self, costs: Costs, labels: Labels, levels: Ints) -> Steps[None]:
        work = layer_work(self.relaxation.vertex_count)
        at_once = max(1, int(SLICE_WORK / work))
        for first in range(0, len(levels), at_once):
            part = levels[first : first + at_once]
            _extend_layers(costs, labels, part, self._row)
            yield work * len(part)


@borrowing_kernel
def _extend_layers(costs: Costs, labels: Labels, levels: Ints, row: Labels) -> None:
    """Extend the labels at each of `levels` by one leg."""
    for level in levels:
        if costs.lightest[level] == np.inf:
            continue
        _cheapest_legs(costs, labels, level, row)
        for vertex in range(len(costs.step)):
            reached = level + costs.step[vertex]
            # The labels that paths grow from have no legs into them, and must stay.
            seed = reached == level and row.via[vertex] < 0
            if 0 <= reached < len(labels.best) and not seed:
                labels.best[reached, vertex] = row.best[vertex] - costs.prize[vertex]
                labels.second[reached, vertex] = row.second[vertex] - costs.prize[vertex]
                labels.via[reached, vertex] = row.via[vertex]


@borrowing_kernel
def _cheapest_legs(costs: Costs, labels: Labels, level: int, row: Labels) -> None:
    """Fill `row` with the two cheapest ways to each vertex by a leg at `level`."""
    for vertex in range(len(row.best)):
        row.best[vertex], row.second[vertex], row.via[vertex] = np.inf, np.inf, -1
    for source in range(len(row.best)):
        if labels.best[level, source] < np.inf:
            label = labels.best[level, source], labels.second[level, source]
            extend_label(costs, level, source, label, labels.via[level, source], row)


@inlined
def extend_label(
    costs: Costs, level: int, source: int, label: tuple[float, float], neighbour: int, row: Labels
) -> None:
    """Add to `row` the legs from `source`, whose best label comes through `neighbour`."""
    best, second, via = row
    lightest, heaviest, reduced = (
        costs.lightest[level],
        costs.heaviest[level],
        costs.reduced[source],
    )
    # The loop treats all vertices alike; the one that needs the second label is then redone.
    back = max(neighbour, 0)
    before = best[back], second[back], via[back]
    for vertex in range(len(best)):
        value = label[0] + leg_cost(reduced[vertex], lightest, heaviest)
        held = best[vertex], second[vertex], via[vertex]
        best[vertex], second[vertex], via[vertex] = two_best(held, value, np.int32(source))
    if neighbour >= 0:
        value = label[1] + leg_cost(reduced[back], lightest, heaviest)
        best[back], second[back], via[back] = two_best(before, value, np.int32(source))


@borrowing_kernel
def _trace(costs: Costs, backward: Labels, level: int, vertices: Ints) -> int:
    """Continue `vertices` from its first entry along the cheapest suffix; return its length."""
    size, previous = 1, -1
    while True:
        here = vertices[size - 1]
        following = int(backward.via[level, here])
        level -= costs.step[here]
        if following == previous:
            least, waiting = np.inf, (costs.lightest[level], costs.heaviest[level])
            for vertex in range(len(costs.step)):
                turns = backward.via[level, vertex] == here
                label = backward.second[level, vertex] if turns else backward.best[level, vertex]
                value = label + leg_cost(costs.reduced[vertex, here], waiting[0], waiting[1])
                if vertex != previous and value < least:
                    least, following = value, vertex
        vertices[size] = following
        size, previous = size + 1, here
        if level == 0:
            return size
