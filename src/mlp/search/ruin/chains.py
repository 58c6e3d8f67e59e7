"""Routes as linked visits, with the sums that price an insertion without driving the route.

Two clocks run along a route. Latency is on the true one. Lateness is on the *warped* one, which is
set back to the close of each window that it misses (Nagata, Bräysy and Dullaert, "A penalty-based
edge assembly memetic algorithm for the vehicle routing problem with time windows").

Waiting makes the latency of a tail convex in the time at which it is entered. Call that time plus
the tail's duration without waiting its *projected end*. A visit waits only if this is below the
visit's `threshold`, and the first such visit starts at its opening, whatever came before.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Numbers
from _minlatency.indices import at
from _minlatency.jit import borrowing_kernel, inlined

LEFT_OUT, IN_POOL = -1, -2  # In place of a vehicle. The pool holds stops about to be inserted.


def record_type(integers: str, floats: str) -> np.dtype[Any]:
    """Return a type of records with these fields, which read as attributes in Python too."""
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype((np.record, fields), align=True)


# What is given of a visit. A start opens when its vehicle is available; an end closes with the
# shift. Leaving a stop out costs its `penalty`, and its `need`, which is positive if it must be
# served and counts before all else.
VISIT = record_type("site", "weight service early late demand penalty need")

# Where a visit stands, and the sums about it.
#   From the start up to and including it: `finish` and `warped_finish`, the end of its service on
#   the two clocks; `head_warp`; `head_latency`. `leg` is the length of the leg into it.
#   From it to the end: `latest`, the last arrival that adds no warp to `tail_warp`; `duration`
#   without waiting; `tail_weight`; `tail_latency` at a projected end of 0 if nobody waited;
#   `binding`, the next visit of a higher threshold; and `waited`, what a start at its opening
#   adds to `tail_latency`.
LINK = record_type(
    "before after vehicle binding",
    "leg finish warped_finish head_warp head_latency latest tail_warp"
    " duration tail_weight tail_latency threshold waited",
)
# The totals of a route; `forbidden` counts legs. All are 0 for a vehicle that serves nothing.
TOTALS = record_type("size forbidden", "latency length load overload warp")


class Layout(NamedTuple):
    """A problem on a table. Its *visits* are the stops, then each vehicle's start and end."""

    travel: Floats  # By site; row = from.
    travel_back: Floats  # Its transpose, so that the legs into a site are a row too.
    no_way: float  # The length that stands for a forbidden leg; inf if there is none.
    visits: Numbers  # Of VISIT. Vehicle v starts at visit stop_count + 2v and ends at the next.
    capacity: Floats  # By vehicle.
    may_serve: Bools  # By stop and vehicle.
    stop_count: int
    distance_cost: float


class Chains(NamedTuple):
    """The routes of all vehicles."""

    links: Numbers  # Of LINK, by visit. One more, of infinite threshold, follows every end.
    totals: Numbers  # Of TOTALS, by vehicle.


class Rates(NamedTuple):
    """What the search pays for one unit of each of a route's totals."""

    latency: float
    length: float
    overload: float
    warp: float
    forbidden: float


def new_chains(layout: Layout) -> Chains:
    """Allocate chains. They are valid once every route is linked and refreshed."""
    links = np.zeros(len(layout.visits) + 1, LINK)
    links["threshold"][-1] = math.inf
    return Chains(links, np.zeros(len(layout.capacity), TOTALS))


@inlined
def start_of(layout: Layout, vehicle: int) -> int:
    """Return the visit at which a vehicle starts. It ends at the next."""
    return layout.stop_count + 2 * vehicle


@inlined
def connect(chains: Chains, visit: int, following: int) -> None:
    """Let one visit follow another."""
    chains.links[at(visit)].after = following
    chains.links[at(following)].before = visit


@inlined
def tail_latency(chains: Chains, visit: int, arrival: float) -> float:
    """Return the latency from `visit` to the end of its route, for an arrival at this time."""
    first = waiting = chains.links[at(visit)]
    projected_end = arrival + first.duration
    while waiting.threshold <= projected_end:
        waiting = chains.links[at(waiting.binding)]
    not_waiting = first.tail_weight - waiting.tail_weight
    return float(first.tail_latency + projected_end * not_waiting + waiting.waited)


@borrowing_kernel
def refresh(layout: Layout, chains: Chains, vehicle: int, with_latency: bool) -> None:
    """Bring a route's sums up to date with its links; those of `tail_latency` only if asked."""
    _sum_heads(layout, chains, vehicle)
    _sum_tails(layout, chains, vehicle, with_latency)


@inlined
def _sum_heads(layout: Layout, chains: Chains, vehicle: int) -> None:
    start = start_of(layout, vehicle)
    link, site = chains.links[at(start)], layout.visits[at(start)].site
    clock = warped = link.finish = link.warped_finish = layout.visits[at(start)].early
    link.vehicle = vehicle
    latency = length = load = warp = 0.0
    size, forbidden, visit = -1, 0, start
    while visit != start + 1:
        visit = link.after
        link, given = chains.links[at(visit)], layout.visits[at(visit)]
        leg, site = layout.travel[at(site), at(given.site)], given.site
        clock = max(clock + leg, given.early) + given.service
        warp += max(warped + leg - given.late, 0.0)
        warped = min(max(warped + leg, given.early), given.late) + given.service
        latency += given.weight * clock
        length += leg
        load += given.demand
        forbidden += leg >= layout.no_way
        size += 1
        link.vehicle, link.leg, link.finish, link.warped_finish = vehicle, leg, clock, warped
        link.head_warp, link.head_latency = warp, latency
    if size == 0:  # A vehicle that serves nothing does not move.
        link.leg = latency = length = warp = 0.0
        forbidden = 0
    totals = chains.totals[at(vehicle)]
    totals.size, totals.latency, totals.length, totals.load = size, latency, length, load
    totals.warp, totals.forbidden = warp, forbidden
    totals.overload = max(load - layout.capacity[at(vehicle)], 0.0)


@inlined
def _sum_tails(layout: Layout, chains: Chains, vehicle: int, with_latency: bool) -> None:
    start = start_of(layout, vehicle)
    visit, following = start + 1, len(layout.visits)
    latest, leg = math.inf, 0.0
    warp = duration = weight = latency = 0.0
    while visit != start:
        link, given = chains.links[at(visit)], layout.visits[at(visit)]
        latest -= leg + given.service
        warp += max(given.early - latest, 0.0)
        latest = min(max(latest, given.early), given.late)
        link.latest, link.tail_warp = latest, warp
        if with_latency:
            duration += leg + given.service
            weight += given.weight
            latency += given.weight * (given.service - duration)
            link.duration, link.tail_weight, link.tail_latency = duration, weight, latency
            link.threshold = given.early + duration
            while chains.links[at(following)].threshold <= link.threshold:
                following = chains.links[at(following)].binding
            binding = chains.links[at(following)]
            link.binding = following
            link.waited = link.threshold * (weight - binding.tail_weight) + binding.waited
        visit, following, leg = link.before, visit, link.leg
