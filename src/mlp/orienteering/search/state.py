"""What the search's kernels share, and the edits that keep a tour consistent.

Every variant becomes a path between two fixed sites. Where the question's end is free or is the
start, an extra site stands for it: the leg into it costs what finishing there would.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.orienteering.model import Question

OUTSIDE = -1
_NEIGHBOURS = 400  # Scans stop at the length of a leg, so only long legs read far into a list.
_DRAWS = 2**14
_TOLERANCE = 1e-12  # A gain below this share of the longest leg may be a rounding error.


class Field(NamedTuple):
    """The question, as the search sees it."""

    distance: Floats  # Finite: a forbidden leg is merely longer than the budget.
    reward: Floats
    near: Ints32  # For each site, others by rising `near_distance`.
    near_distance: Floats  # The shorter of the two directions.
    budget: float
    tolerance: float
    asymmetric: bool


class Tour(NamedTuple):
    """A path under change. *Leg* p joins places p and p + 1. Counts are arrays of one entry."""

    route: Ints
    size: Ints
    place: Ints  # For each site, its index in `route`, or OUTSIDE.
    pinned: Bools  # Sites that the last kick moved in or out, and that should stay so for now.
    gap: Ints  # The site after which others were last removed.
    stack: Ints  # The sites whose legs have changed since they were last examined ...
    height: Ints
    stacked: Bools  # ... and the same as a mask.


class Dice(NamedTuple):
    """Uniform numbers drawn ahead, and read in a ring."""

    values: Floats
    cursor: Ints


def new_field(question: Question) -> Field:
    """Add any extra end, and list the neighbours."""
    size, table = question.size, question.distance
    longest = float(table.max(where=np.isfinite(table), initial=0.0))
    budget = min(question.budget, 2 * size * longest)
    distance = table.copy() if question.end else np.pad(table, (0, 1))
    if not question.end:
        free = np.maximum(budget - question.limit, 0.0)
        distance[:size, size] = distance[size, :size] = table[:, 0] if question.end == 0 else free
    too_long = 2 * budget or 1.0
    np.minimum(distance, too_long, out=distance)

    apart = distance.copy() if question.symmetric else np.minimum(distance, distance.T)
    np.fill_diagonal(apart, np.inf)
    count = min(_NEIGHBOURS, len(apart) - 1)
    near = np.argpartition(apart, count - 1, axis=1)[:, :count]
    by_distance = np.argsort(np.take_along_axis(apart, near, 1), axis=1, kind="stable")
    near = np.take_along_axis(near, by_distance, 1)
    return Field(
        distance=distance,
        reward=np.pad(question.reward, (0, len(distance) - size)),
        near=near.astype(np.int32, order="C"),
        near_distance=np.ascontiguousarray(np.take_along_axis(apart, near, 1)),
        budget=budget,
        tolerance=_TOLERANCE * too_long,
        asymmetric=not question.symmetric,
    )


def new_tour(size: int) -> Tour:
    """Make room for a path among `size` sites."""
    return Tour(
        route=np.zeros(size, np.int64),
        size=np.zeros(1, np.int64),
        place=np.full(size, OUTSIDE),
        pinned=np.zeros(size, bool),
        gap=np.zeros(1, np.int64),
        stack=np.zeros(size, np.int64),
        height=np.zeros(1, np.int64),
        stacked=np.zeros(size, bool),
    )


def new_dice(random: np.random.Generator) -> Dice:
    """Draw enough numbers for a slice of work."""
    return Dice(random.random(_DRAWS), np.zeros(1, np.int64))


@borrowing_kernel
def uniform(dice: Dice) -> float:
    """Return a number in [0, 1)."""
    dice.cursor[0] = (dice.cursor[0] + 1) & (_DRAWS - 1)
    return float(dice.values[dice.cursor[0]])


@borrowing_kernel
def touch(tour: Tour, site: int) -> None:
    """Have the legs at `site` examined again."""
    if not tour.stacked[site]:
        tour.stacked[site] = True
        tour.stack[tour.height[0]] = site
        tour.height[0] += 1


@borrowing_kernel
def measure(field: Field, tour: Tour) -> float:
    """Return the tour's length."""
    length = 0.0
    for leg in range(tour.size[0] - 1):
        length += field.distance[tour.route[leg], tour.route[leg + 1]]
    return length


@borrowing_kernel
def insert(tour: Tour, site: int, leg: int) -> None:
    """Visit `site` in the middle of `leg`."""
    route = tour.route
    for place in range(tour.size[0], leg + 1, -1):
        route[place] = route[place - 1]
        tour.place[route[place]] = place
    route[leg + 1], tour.place[site] = site, leg + 1
    tour.size[0] += 1
    touch(tour, site)


@borrowing_kernel
def remove(tour: Tour, first: int, last: int) -> None:
    """Skip the sites at places `first` to `last`."""
    route, count = tour.route, last - first + 1
    for place in range(first, last + 1):
        tour.place[route[place]] = OUTSIDE
    tour.size[0] -= count
    for place in range(first, tour.size[0]):
        route[place] = route[place + count]
        tour.place[route[place]] = place
    tour.gap[0] = route[first - 1]
    touch(tour, route[first - 1])
    touch(tour, route[first])


@borrowing_kernel
def reverse(tour: Tour, first: int, last: int) -> None:
    """Visit places `first` to `last` in the opposite order."""
    route = tour.route
    for place in (first - 1, first, last, last + 1):
        touch(tour, route[place])
    while first < last:
        route[first], route[last] = route[last], route[first]
        tour.place[route[first]], tour.place[route[last]] = first, last
        first, last = first + 1, last - 1


@borrowing_kernel
def load(tour: Tour, route: Ints, size: int) -> None:
    """Make the tour the first `size` sites of `route`."""
    for place in range(tour.size[0]):
        tour.place[tour.route[place]] = OUTSIDE
    for place in range(size):
        tour.route[place], tour.place[route[place]] = route[place], place
    tour.size[0], tour.gap[0] = size, route[0]
