"""Cheapest paths over every (level, place), with no graph stored.

A layer takes O(n²) time, in a loop that the compiler vectorises.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.bounds.lagrangian.labels import Labels, blank_labels, two_best
from mlp.bounds.lagrangian.relaxation import Costs, Evaluation, Path, Relaxation, leg_cost
from mlp.core.tasks import SLICE_WORK, Steps

_ARC_WORK = 0.25e-9
_STATE_WORK = 10e-9


def layer_work(place_count: int) -> float:
    """Return the work of relaxing the legs of one level."""
    return place_count * (_STATE_WORK + _ARC_WORK * place_count)


class Layers:
    """The relaxation in full. Labels are indexed by the level of the leg that would extend them.

    A closed path may end at any vehicle's home here; a stored graph tells them apart.
    """

    def __init__(self, relaxation: Relaxation, top_level: int) -> None:
        """Below the relaxation's own `top_level`, some paths are left out: there is no bound."""
        self.relaxation = relaxation
        self.tails = blank_labels(top_level + 1, relaxation.place_count)
        self.tails.best[0, relaxation.first_home :] = 0.0
        self._row = blank_labels(relaxation.place_count)
        self._places = np.empty(relaxation.top_level + 2, np.int64)

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find the tails, and each kind of vehicle's cheapest path."""
        relaxation = self.relaxation
        relaxation.set(multipliers)
        yield relaxation.work
        yield from self._sweep(relaxation.costs, self.tails, np.arange(len(self.tails.best)))
        whole = self.tails.best[:, relaxation.stop_count : relaxation.first_home]
        if relaxation.alone:
            levels, cheapest = np.array([relaxation.top_level]), whole[-1].copy()
        else:
            levels, cheapest = whole.argmin(axis=0), np.minimum(whole.min(axis=0), 0.0)
        paths = []
        for kind in np.flatnonzero(cheapest < (np.inf if relaxation.alone else 0)).tolist():
            level, self._places[0] = int(levels[kind]), relaxation.stop_count + kind
            size = _trace(relaxation.costs, self.tails, level, self._places)
            paths.append(Path(self._places[:size].copy(), level))
        return relaxation.evaluation(multipliers, cheapest, paths)

    def heads(self, evaluation: Evaluation) -> Steps[Labels]:
        """Find the heads for the last evaluation, so that a cheapest path's two parts sum to 0."""
        relaxation, costs = self.relaxation, self.relaxation.costs
        heads = blank_labels(*self.tails.best.shape)
        lowest = relaxation.top_level if relaxation.alone else 1
        heads.best[lowest:, relaxation.stop_count : relaxation.first_home] = -evaluation.cheapest
        mirrored = costs._replace(price=np.ascontiguousarray(costs.price.T), step=-costs.step)
        yield from self._sweep(mirrored, heads, np.arange(relaxation.top_level, -1, -1))
        return heads

    def _sweep(self, costs: Costs, labels: Labels, levels: Ints) -> Steps[None]:
        work = layer_work(self.relaxation.place_count)
        at_once = max(1, int(SLICE_WORK / work))
        for first in range(0, len(levels), at_once):
            part = levels[first : first + at_once]
            _extend_layers(costs, labels, part, self._row)
            yield work * len(part)


@borrowing_kernel
def _extend_layers(costs: Costs, labels: Labels, levels: Ints, row: Labels) -> None:
    """Extend the labels at each of `levels` by one leg."""
    for level in levels:
        if costs.low_rate[level] == np.inf:
            continue
        _cheapest_legs(costs, labels, level, row)
        for place in range(len(costs.step)):
            reached = level + costs.step[place]
            # The labels that paths grow from have no legs into them, and must stay.
            seed = reached == level and row.via[place] < 0
            if 0 <= reached < len(labels.best) and not seed:
                labels.best[reached, place] = row.best[place] - costs.prize[place]
                labels.second[reached, place] = row.second[place] - costs.prize[place]
                labels.via[reached, place] = row.via[place]


@borrowing_kernel
def _cheapest_legs(costs: Costs, labels: Labels, level: int, row: Labels) -> None:
    """Fill `row` with the two cheapest ways to each place by a leg at `level`."""
    best, second, via = row
    low_rate, high_rate = costs.low_rate[level], costs.high_rate[level]
    for place in range(len(best)):
        best[place], second[place], via[place] = np.inf, np.inf, -1
    for source in range(len(best)):
        label, price = labels.best[level, source], costs.price[source]
        if label == np.inf:
            continue
        # The loop treats all places alike; the one that needs the second label is then redone.
        back = max(labels.via[level, source], 0)
        before = best[back], second[back], via[back]
        for place in range(len(best)):
            value = label + leg_cost(price[place], low_rate, high_rate)
            held = best[place], second[place], via[place]
            best[place], second[place], via[place] = two_best(held, value, np.int32(source))
        if labels.via[level, source] >= 0:
            value = labels.second[level, source] + leg_cost(price[back], low_rate, high_rate)
            best[back], second[back], via[back] = two_best(before, value, np.int32(source))


@borrowing_kernel
def _trace(costs: Costs, tails: Labels, level: int, places: Ints) -> int:
    """Continue `places` from its first entry along the cheapest tail; return its length."""
    size, previous = 1, -1
    while True:
        here = places[size - 1]
        following = int(tails.via[level, here])
        level -= costs.step[here]
        if following == previous:
            least, rates = np.inf, (costs.low_rate[level], costs.high_rate[level])
            for place in range(len(costs.step)):
                turns = tails.via[level, place] == here
                label = tails.second[level, place] if turns else tails.best[level, place]
                value = label + leg_cost(costs.price[place, here], rates[0], rates[1])
                if place != previous and value < least:
                    least, following = value, place
        places[size] = following
        size, previous = size + 1, here
        if level == 0:
            return size
