"""One step of the search: kick, repair, and keep the result or go back."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.core.random import RandomState, draw_exponential, draw_uniform
from mlp.orienteering.search.choose import Pool, drop_stretch, fill
from mlp.rooted_paths.search.kicks import (
    add_patch,
    cut_patch,
    cut_stretch,
    draw_size,
    swap_stretches,
)
from mlp.rooted_paths.search.shorten import shorten
from mlp.rooted_paths.search.state import SearchGraph, Tour, load, measure

REWARD, LENGTH = range(2)

# A draw below the first adds a patch, then cuts a stretch, then cuts a patch; the rest swap.
_ADD_PATCH, _CUT_STRETCH, _CUT_PATCH = 0.4, 0.65, 0.85
_SMALL_KICK = 12  # The most sites that a kick moves, unless it is a large one.
_LARGE_KICK_CHANCE = 0.06
_DROP_STRETCH_CHANCE = 0.3
_MOST_NOISE = 0.4  # An insertion may overrate rewards by up to this share.


class Record(NamedTuple):
    """A copy of a tour that fits."""

    route: Ints
    size: Ints
    figures: Floats  # Its REWARD and LENGTH.

    def path(self) -> Ints:
        """Return the sites in use."""
        return self.route[: self.size[0]]


class Acceptance(NamedTuple):
    """A step is judged by reward − `price` × length, and may lose about `temperature` of that."""

    temperature: float
    price: float


def new_record(size: int, path: Ints, reward: float, length: float) -> Record:
    """Copy a path, with room for `size` sites."""
    return Record(np.resize(path, size), np.array([len(path)]), np.array([reward, length]))


@borrowing_kernel
def anneal(
    graph: SearchGraph,
    tour: Tour,
    pool: Pool,
    random: RandomState,
    current: Record,
    best: Record,
    acceptance: Acceptance,
    steps: int,
) -> None:
    """Take `steps` steps from `tour`, which `current` holds a copy of."""
    for _ in range(steps):
        _kick(graph, tour, pool, random)
        _repair(graph, tour, pool, random)
        reward, length = 0.0, measure(graph, tour)
        for position in range(tour.size[0]):
            reward += graph.reward[tour.route[position]]
        gain = reward - current.figures[REWARD]
        gain -= acceptance.price * (length - current.figures[LENGTH])
        fits = length <= graph.budget
        if fits and (reward, -length) > (best.figures[REWARD], -best.figures[LENGTH]):
            _note(best, tour, reward, length)
        if fits and gain >= -acceptance.temperature * draw_exponential(random):
            _note(current, tour, reward, length)
        else:
            load(tour, current.route, current.size[0])


@borrowing_kernel
def _note(record: Record, tour: Tour, reward: float, length: float) -> None:
    for position in range(tour.size[0]):
        record.route[position] = tour.route[position]
    record.size[0] = tour.size[0]
    record.figures[REWARD], record.figures[LENGTH] = reward, length


@borrowing_kernel
def _kick(graph: SearchGraph, tour: Tour, pool: Pool, random: RandomState) -> None:
    """Force sites in, cut some out and fill up with others, or reorder the tour."""
    inner = tour.size[0] - 2
    most = inner / 2 + 3 if draw_uniform(random) < _LARGE_KICK_CHANCE else _SMALL_KICK
    count, kind = draw_size(random, most), draw_uniform(random)
    if kind < _ADD_PATCH or not inner:
        add_patch(graph, tour, random, count)
        return
    if kind < _CUT_STRETCH:
        cut_stretch(tour, random, count, draw_uniform(random) < 0.5)
    elif kind < _CUT_PATCH:
        cut_patch(graph, tour, random, 2 * count)
    else:
        swap_stretches(tour, random)
        return
    fill(graph, tour, pool, random, _MOST_NOISE * draw_uniform(random))


@borrowing_kernel
def _repair(graph: SearchGraph, tour: Tour, pool: Pool, random: RandomState) -> None:
    """Shorten the tour, drop sites until it fits, and insert others until it is full."""
    shorten(graph, tour)
    excess = measure(graph, tour) - graph.budget
    if excess > 0 and draw_uniform(random) < _DROP_STRETCH_CHANCE:
        excess -= drop_stretch(graph, tour, excess * draw_uniform(random), excess)
    while excess > 0:
        saving = drop_stretch(graph, tour, graph.tolerance, excess)
        if not saving:
            break
        excess -= saving
    tour.pinned[:] = False
    shorten(graph, tour)
    while fill(graph, tour, pool, random, _MOST_NOISE * draw_uniform(random)):
        shorten(graph, tour)
