"""What the search's kernels share, and the edits that keep a tour consistent.

Every variant becomes a path between two fixed sites. Where the problem's end is free or is the
start, an extra site stands for it: the leg into it costs what finishing there would.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel
from mlp.rooted_paths.problem import PathProblem
from mlp.rooted_paths.shortest import nearest_columns

OUTSIDE = -1
_NEIGHBOURS = 400  # Scans stop at the length of a leg, so only long legs read far into a list.
_TOLERANCE = 1e-12  # A gain below this share of the longest leg may be a rounding error.


class SearchGraph(NamedTuple):
    """The problem, as the search sees it."""

    distance: Floats  # Finite: a forbidden leg is merely longer than the budget.
    reward: Floats
    near: Ints32  # For each site, others by rising `near_distance`.
    near_distance: Floats  # The shorter of the two directions.
    budget: float
    tolerance: float
    asymmetric: bool


class Tour(NamedTuple):
    """A path under change. *Leg* p joins positions p and p + 1. Counts are arrays of one entry."""

    route: Ints
    size: Ints
    position: Ints  # For each site, its index in `route`, or OUTSIDE.
    pinned: Bools  # Sites that the last kick moved in or out, and that should stay so for now.
    gap: Ints  # The site after which others were last removed.
    stack: Ints  # The sites whose legs have changed since they were last examined ...
    height: Ints
    stacked: Bools  # ... and the same as a mask.


def search_graph(problem: PathProblem) -> SearchGraph:
    """Add any extra end, and list the neighbours."""
    size, table = problem.size, problem.distance
    longest = float(table.max(where=np.isfinite(table), initial=0.0))
    budget = min(problem.budget, 2 * size * longest)
    distance = table.copy() if problem.end else np.pad(table, (0, 1))
    if not problem.end:
        free = np.maximum(budget - problem.limit, 0.0)
        distance[:size, size] = distance[size, :size] = table[:, 0] if problem.end == 0 else free
    too_long = 2 * budget or 1.0
    np.minimum(distance, too_long, out=distance)

    apart = distance.copy() if problem.symmetric else np.minimum(distance, distance.T)
    np.fill_diagonal(apart, np.inf)
    near = nearest_columns(apart, min(_NEIGHBOURS, len(apart) - 1))
    return SearchGraph(
        distance=distance,
        reward=np.pad(problem.reward, (0, len(distance) - size)),
        near=near.astype(np.int32, order="C"),
        near_distance=np.ascontiguousarray(np.take_along_axis(apart, near, 1)),
        budget=budget,
        tolerance=_TOLERANCE * too_long,
        asymmetric=not problem.symmetric,
    )


def new_tour(size: int) -> Tour:
    """Make room for a path among `size` sites."""
    return Tour(
        route=np.zeros(size, np.int64),
        size=np.zeros(1, np.int64),
        position=np.full(size, OUTSIDE),
        pinned=np.zeros(size, bool),
        gap=np.zeros(1, np.int64),
        stack=np.zeros(size, np.int64),
        height=np.zeros(1, np.int64),
        stacked=np.zeros(size, bool),
    )


def to_path(problem: PathProblem, route: Ints) -> Ints:
    """Return a route as the search sees it, with any extra end."""
    if problem.end:
        return route
    return np.append(route if problem.end is None else route[:-1], problem.size)


def to_route(problem: PathProblem, path: Ints) -> Ints:
    """Undo `to_path`."""
    if problem.end:
        return path
    return path[:-1] if problem.end is None else np.append(path[:-1], path[0])


@borrowing_kernel
def touch(tour: Tour, site: int) -> None:
    """Have the legs at `site` examined again."""
    if not tour.stacked[site]:
        tour.stacked[site] = True
        tour.stack[tour.height[0]] = site
        tour.height[0] += 1


@borrowing_kernel
def measure(graph: SearchGraph, tour: Tour) -> float:
    """Return the tour's length."""
    length = 0.0
    for leg in range(tour.size[0] - 1):
        length += graph.distance[tour.route[leg], tour.route[leg + 1]]
    return length


@borrowing_kernel
def insert(tour: Tour, site: int, leg: int) -> None:
    """Visit `site` in the middle of `leg`."""
    route = tour.route
    for position in range(tour.size[0], leg + 1, -1):
        route[position] = route[position - 1]
        tour.position[route[position]] = position
    route[leg + 1], tour.position[site] = site, leg + 1
    tour.size[0] += 1
    touch(tour, site)


@borrowing_kernel
def remove(tour: Tour, first: int, last: int) -> None:
    """Skip the sites at positions `first` to `last`."""
    route, count = tour.route, last - first + 1
    for position in range(first, last + 1):
        tour.position[route[position]] = OUTSIDE
    tour.size[0] -= count
    for position in range(first, tour.size[0]):
        route[position] = route[position + count]
        tour.position[route[position]] = position
    tour.gap[0] = route[first - 1]
    touch(tour, route[first - 1])
    touch(tour, route[first])


@borrowing_kernel
def reverse(tour: Tour, first: int, last: int) -> None:
    """Visit positions `first` to `last` in the opposite order."""
    route = tour.route
    for position in (first - 1, first, last, last + 1):
        touch(tour, route[position])
    while first < last:
        route[first], route[last] = route[last], route[first]
        tour.position[route[first]], tour.position[route[last]] = first, last
        first, last = first + 1, last - 1


@borrowing_kernel
def load(tour: Tour, route: Ints, size: int) -> None:
    """Make the tour the first `size` sites of `route`."""
    for position in range(tour.size[0]):
        tour.position[tour.route[position]] = OUTSIDE
    for position in range(size):
        tour.route[position], tour.position[route[position]] = route[position], position
    tour.size[0], tour.gap[0] = size, route[0]
