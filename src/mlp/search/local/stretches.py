"""What sums up a stretch of route, and the running sums that give any stretch in O(1).

After Silva, Subramanian, Vidal and Ochi, "A simple and effective metaheuristic for the minimum
latency problem". A new kind of cost belongs in `Stretch`, `stretch` and `join`, and a limit on a
route's total beside those in `loads`.
"""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.indices import at
from _minlatency.jit import borrowing_kernel, inlined
from mlp.search.local.loads import Loads, refresh_loads


class Layout(NamedTuple):
    """A problem on a table. Its *visits* are the stops, then each vehicle's start and end.

    A visit is timed at the middle of its service, which changes every latency by one constant and
    keeps symmetric input symmetric.
    """

    travel: Floats  # From the middle of one visit to the middle of the next; inf if forbidden.
    half_service: Floats
    weight: Floats  # An end has the problem's `return_weight` and its `distance_cost`.
    tied: Ints  # The visit that must stay beside each visit, or -1.
    available: Floats  # For each vehicle.
    stop_count: int  # Vehicle v starts at visit stop_count + 2v and ends at the next.
    symmetric: bool
    loads: Loads | None = None


class Tour(NamedTuple):
    """All routes end to end. The sums at a position run from its route's start, and include it."""

    visit: Ints  # The visit at each position.
    position: Ints  # The position of each visit.
    end: Ints  # For each position, the visit that ends its route.
    time: Floats
    weight: Floats
    latency: Floats
    # Only on asymmetric input: the same sums with every leg priced against its direction.
    back_time: Floats
    back_latency: Floats
    back_forbidden: Ints  # The number of legs that are forbidden that way.


class Stretch(NamedTuple):
    """Consecutive visits, timed from the first."""

    first: int
    last: int
    duration: float
    weight: float
    latency: float


def new_tour(size: int) -> Tour:
    """Allocate a tour of `size` positions."""
    visit, position, end, back_forbidden = np.zeros((4, size), np.int64)
    time, weight, latency, back_time, back_latency = np.zeros((5, size))
    return Tour(
        visit, position, end, time, weight, latency, back_time, back_latency, back_forbidden
    )


@inlined
def join(layout: Layout, one: Stretch, other: Stretch) -> Stretch:
    """Follow one stretch by another. A forbidden leg makes the latency inf or nan."""
    delay = one.duration + layout.travel[at(one.last), at(other.first)]
    latency = one.latency + other.latency + delay * other.weight
    return Stretch(
        one.first, other.last, delay + other.duration, one.weight + other.weight, latency
    )


@inlined
def stretch(layout: Layout, tour: Tour, begin: int, end: int, flipped: bool) -> Stretch:
    """Sum up positions begin … end − 1 of one route, which follow its start."""
    before, first, last = at(begin - 1), at(begin), at(end - 1)
    weight = tour.weight[last] - tour.weight[before]
    duration = tour.time[last] - tour.time[first]
    latency = tour.latency[last] - tour.latency[before] - weight * tour.time[first]
    if not layout.symmetric and flipped:
        duration = tour.back_time[last] - tour.back_time[first]
        latency = tour.back_latency[last] - tour.back_latency[before]
        latency -= weight * tour.back_time[first]
        if tour.back_forbidden[last] > tour.back_forbidden[first]:
            duration = math.inf
    one, other, mirrored = tour.visit[first], tour.visit[last], weight * duration - latency
    if flipped:
        return Stretch(other, one, duration, weight, mirrored)
    return Stretch(one, other, duration, weight, latency)


@inlined
def prefix(tour: Tour, end: int) -> Stretch:
    """Sum up a route from time 0 to position end − 1."""
    last = at(end - 1)
    visit = tour.visit[last]
    return Stretch(visit, visit, tour.time[last], tour.weight[last], tour.latency[last])


@inlined
def route_end(tour: Tour, position: int) -> int:
    """Return the last position of the route that holds `position`."""
    return int(tour.position[at(tour.end[at(position)])])


@inlined
def route_start(tour: Tour, position: int) -> int:
    """Return the first position of the route that holds `position`."""
    return int(tour.position[at(tour.end[at(position)] - 1)])


@borrowing_kernel
def refresh(layout: Layout, tour: Tour, begin: int, end: int) -> None:
    """Bring the tour up to date after a change to the visits at positions begin … end − 1."""
    last = at(min(end, len(tour.visit) - 1))  # The leg into this position has changed too.
    old_time, old_weight, old_latency = tour.time[last], tour.weight[last], tour.latency[last]
    time = weight = latency = 0.0
    previous = route = 0
    if begin > 0:
        previous, _, time, weight, latency = prefix(tour, begin)
        route = tour.end[begin - 1]
    for position in range(at(begin), last + at(1)):
        visit = tour.visit[position]
        if visit >= layout.stop_count and visit != route:
            time, weight, latency = layout.available[(visit - layout.stop_count) >> 1], 0.0, 0.0
            route = visit + 1
        else:
            time += layout.travel[at(previous), at(visit)]
            weight += layout.weight[at(visit)]
            latency += layout.weight[at(visit)] * time
        tour.position[at(visit)], tour.end[position], previous = position, route, visit
        tour.time[position], tour.weight[position], tour.latency[position] = time, weight, latency
    # The rest of the route only shifts.
    delay, finish = time - old_time, tour.position[route] + 1
    for position in range(last + at(1), at(finish)):
        since = tour.weight[position] - old_weight
        tour.time[position] += delay
        tour.weight[position] = weight + since
        tour.latency[position] += latency - old_latency + delay * since
    refresh_loads(layout.loads, tour.visit, tour.end, begin, finish)
    if not layout.symmetric:
        _refresh_backwards(layout, tour, max(begin, 1), finish)


@inlined
def _refresh_backwards(layout: Layout, tour: Tour, begin: int, end: int) -> None:
    time, latency = tour.back_time[begin - 1], tour.back_latency[begin - 1]
    forbidden = tour.back_forbidden[begin - 1]
    for position in range(begin, end):
        visit, previous = at(tour.visit[at(position)]), at(tour.visit[at(position - 1)])
        if max(visit, previous) >= at(layout.stop_count):  # No such leg is ever reversed.
            time, latency, forbidden = 0.0, 0.0, 0
        else:
            if layout.travel[visit, previous] < math.inf:
                time += layout.travel[visit, previous]
            else:
                forbidden += 1
            latency += layout.weight[visit] * time
        tour.back_time[at(position)], tour.back_latency[at(position)] = time, latency
        tour.back_forbidden[at(position)] = forbidden
