"""Shorten a path while keeping its number of sites, with the moves of the orienteering search."""

import math
from collections.abc import Iterator

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import OPTIMALITY_GAP
from mlp.orienteering.search.kicks import add_patch, draw_size, swap_stretches
from mlp.orienteering.search.shorten import shorten
from mlp.orienteering.search.state import (
    Dice,
    Field,
    Tour,
    load,
    measure,
    new_dice,
    new_tour,
    remove,
    touch,
    uniform,
)

_STEPS_PER_SITE = 300
_MOST_SITE_STEPS = 4e8  # Steps × sites: a step reads the path a few times.
_SITE_STEPS_PER_SLICE = 200_000
_LEAST_SLICES = 10
_HOT, _COLD = 0.5, 0.02  # Temperatures, in mean legs.
_LARGEST_PATCH = 12
_SWAP_SHARE = 0.3


class Shortest:
    """The shortest path so far through a fixed number of sites, and a bound on all such paths.

    Paths are on the search's field: they end at an extra site unless the end is a site of its own.
    """

    def __init__(self, field: Field, path: Ints, lower_bound: float) -> None:
        self.field, self.path, self.lower_bound = field, path, lower_bound

    def length(self, path: Ints) -> float:
        """Return a path's length."""
        return float(self.field.distance[path[:-1], path[1:]].sum())

    def offer(self, path: Ints) -> None:
        """Keep a copy of a path if it is shorter."""
        if self.length(path) < self.length(self.path):
            self.path = path.copy()

    def anneal(self, generator: np.random.Generator) -> Iterator[None]:
        """Shorten the path, yielding after each slice."""
        field, size = self.field, len(self.field.reward)
        tour, current, best = new_tour(size), self.path.copy(), self.path.copy()
        load(tour, current, len(current))
        for site in current.tolist():
            touch(tour, site)
        lengths = np.full(2, measure(field, tour))
        all_steps = min(_STEPS_PER_SITE * size, _MOST_SITE_STEPS / size)
        steps = math.ceil(min(_SITE_STEPS_PER_SLICE / size, all_steps / _LEAST_SLICES))
        for heat in np.geomspace(_HOT, _COLD, math.ceil(all_steps / steps)):
            if len(current) == 2 or lengths[1] <= self.lower_bound * (1 + OPTIMALITY_GAP / 2):
                return
            temperature = heat * lengths[1] / len(current)
            _anneal(field, tour, new_dice(generator), (current, best, lengths), temperature, steps)
            self.offer(best)
            yield


@borrowing_kernel
def _anneal(
    field: Field,
    tour: Tour,
    dice: Dice,
    records: tuple[Ints, Ints, Floats],
    temperature: float,
    steps: int,
) -> None:
    """`records` holds the current path, the best one, and their two lengths."""
    current, best, lengths = records
    for _ in range(steps):
        _kick(field, tour, dice)
        length = measure(field, tour)
        if length > lengths[0] - temperature * math.log(1 - uniform(dice)):
            load(tour, current, len(current))
            continue
        for place in range(len(current)):
            current[place] = tour.route[place]
            if length < lengths[1]:
                best[place] = tour.route[place]
        lengths[0], lengths[1] = length, min(length, lengths[1])


@borrowing_kernel
def _kick(field: Field, tour: Tour, dice: Dice) -> None:
    """Swap two stretches, or add a patch of sites and drop as many; then reach a local optimum."""
    wanted = tour.size[0]
    if wanted == len(field.reward) or uniform(dice) < _SWAP_SHARE:
        swap_stretches(tour, dice)
    else:
        add_patch(field, tour, dice, draw_size(dice, _LARGEST_PATCH))
        shorten(field, tour)
    while tour.size[0] > wanted:
        _drop_stretch(field, tour, draw_size(dice, tour.size[0] - wanted))
    shorten(field, tour)
    for site in range(len(field.reward)):
        tour.pinned[site] = False


@borrowing_kernel
def _drop_stretch(field: Field, tour: Tour, count: int) -> None:
    """Remove the `count` consecutive sites that save the most, keeping new ones if possible."""
    distance, route = field.distance, tour.route
    chosen, most, along = 1, -math.inf, 0.0
    for leg in range(tour.size[0] - 1):  # The last leg of a stretch and the legs at its ends.
        along += distance[route[leg], route[leg + 1]]
        first = leg - count + 1
        if first >= 1:
            saving = along - distance[route[first - 1], route[leg + 1]]
            if saving > most and not (tour.pinned[route[first]] or tour.pinned[route[leg]]):
                chosen, most = first, saving
            along -= distance[route[first - 1], route[first]]
    remove(tour, chosen, chosen + count - 1)
