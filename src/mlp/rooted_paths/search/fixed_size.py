"""Shorten a path while keeping its number of sites, by annealed kicks and local search."""

import math
from collections.abc import Iterator

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import OPTIMALITY_GAP
from mlp.core.random import RandomState, draw_exponential, draw_uniform, new_random_state
from mlp.rooted_paths.search.kicks import add_patch, draw_size, swap_stretches
from mlp.rooted_paths.search.shorten import shorten
from mlp.rooted_paths.search.state import SearchGraph, Tour, load, measure, new_tour, remove, touch

_STEPS_PER_SITE = 300
_MOST_SITE_STEPS = 4e8  # Steps × sites: a step reads the path a few times.
_SITE_STEPS_PER_SLICE = 200_000
_LEAST_SLICES = 10
_HOT, _COLD = 0.5, 0.02  # Temperatures, in mean legs.
_LARGEST_PATCH = 12
_SWAP_SHARE = 0.3


class StrollSearch:
    """The shortest path so far through a fixed number of sites, and a bound on all such paths.

    Paths are on the search's graph: they end at an extra site unless the end is a site of its own.
    """

    def __init__(self, graph: SearchGraph, path: Ints, lower_bound: float) -> None:
        self.graph, self.path, self.lower_bound = graph, path, lower_bound

    def length(self, path: Ints) -> float:
        """Return a path's length."""
        return float(self.graph.distance[path[:-1], path[1:]].sum())

    def offer(self, path: Ints) -> None:
        """Keep a copy of a path if it is shorter."""
        if self.length(path) < self.length(self.path):
            self.path = path.copy()

    def completed(self, path: Ints) -> Ints:
        """Fill up a path with sites of the best one, each at its cheapest leg."""
        distance = self.graph.distance
        for site in self.path[~np.isin(self.path, path)][: len(self.path) - len(path)]:
            tails, heads = path[:-1], path[1:]
            detours = distance[tails, site] + distance[site, heads] - distance[tails, heads]
            path = np.insert(path, 1 + np.argmin(detours), site)
        return path

    def anneal(self, generator: np.random.Generator) -> Iterator[None]:
        """Shorten the path, yielding after each slice."""
        graph, size = self.graph, len(self.graph.reward)
        tour, current, best = new_tour(size), self.path.copy(), self.path.copy()
        load(tour, current, len(current))
        for site in current.tolist():
            touch(tour, site)
        lengths, random = np.full(2, measure(graph, tour)), new_random_state(generator)
        all_steps = min(_STEPS_PER_SITE * size, _MOST_SITE_STEPS / size)
        steps = math.ceil(min(_SITE_STEPS_PER_SLICE / size, all_steps / _LEAST_SLICES))
        for heat in np.geomspace(_HOT, _COLD, math.ceil(all_steps / steps)):
            if len(current) == 2 or lengths[1] <= self.lower_bound * (1 + OPTIMALITY_GAP / 2):
                return
            temperature = heat * lengths[1] / len(current)
            _anneal(graph, tour, random, (current, best, lengths), temperature, steps)
            self.offer(best)
            yield


@borrowing_kernel
def _anneal(
    graph: SearchGraph,
    tour: Tour,
    random: RandomState,
    records: tuple[Ints, Ints, Floats],
    temperature: float,
    steps: int,
) -> None:
    """`records` holds the current path, the best one, and their two lengths."""
    current, best, lengths = records
    for _ in range(steps):
        _kick(graph, tour, random)
        length = measure(graph, tour)
        if length > lengths[0] + temperature * draw_exponential(random):
            load(tour, current, len(current))
            continue
        for position in range(len(current)):
            current[position] = tour.route[position]
            if length < lengths[1]:
                best[position] = tour.route[position]
        lengths[0], lengths[1] = length, min(length, lengths[1])


@borrowing_kernel
def _kick(graph: SearchGraph, tour: Tour, random: RandomState) -> None:
    """Swap two stretches, or add a patch of sites and drop as many; then reach a local optimum."""
    wanted = tour.size[0]
    if wanted == len(graph.reward) or draw_uniform(random) < _SWAP_SHARE:
        swap_stretches(tour, random)
    else:
        add_patch(graph, tour, random, draw_size(random, _LARGEST_PATCH))
        shorten(graph, tour)
    while tour.size[0] > wanted:
        _drop_stretch(graph, tour, draw_size(random, tour.size[0] - wanted))
    shorten(graph, tour)
    for site in range(len(graph.reward)):
        tour.pinned[site] = False


@borrowing_kernel
def _drop_stretch(graph: SearchGraph, tour: Tour, count: int) -> None:
    """Remove the `count` consecutive sites that save the most, keeping new ones if possible."""
    distance, route = graph.distance, tour.route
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
