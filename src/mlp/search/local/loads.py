"""Capacities, which the search may break at a rate for each unit of overload.

Without capacities a layout's loads are None, and these functions compile to nothing.
"""

from typing import NamedTuple

from _minlatency.arrays import Floats, Ints
from _minlatency.indices import at
from _minlatency.jit import inlined


class Loads(NamedTuple):
    """The demands and capacities of a layout, and the loads of the one tour that is on it."""

    demand: Floats  # Of each visit.
    capacity: Floats  # By visit: at an end, its vehicle's; elsewhere inf.
    ends: Ints  # The visits that end a route.
    carried: Floats  # At each position, the demand from the route's start up to and including it.
    rate: Floats  # One entry: what a unit of overload adds to the latency.


@inlined
def refresh_loads(loads: Loads | None, visit: Ints, route: Ints, begin: int, end: int) -> None:
    """Sum the loads at positions begin … end − 1, given the visit and the route at each."""
    if loads is not None:
        carried = loads.carried[begin - 1] if begin else 0.0
        for position in range(max(begin, 1), end):
            if route[at(position)] != route[at(position - 1)]:
                carried = 0.0
            carried += loads.demand[at(visit[at(position)])]
            loads.carried[at(position)] = carried


@inlined
def price_transfer(
    loads: Loads | None, position: Ints, route: Ints, early: tuple[int, int], late: tuple[int, int]
) -> float:
    """Return what the overloads add if two stretches, as (begin, end), trade routes."""
    if loads is None:
        return 0.0
    carried, one, other = loads.carried, at(route[at(early[0])]), at(route[at(late[0])])
    gained = carried[at(late[1] - 1)] - carried[at(late[0] - 1)]
    gained -= carried[at(early[1] - 1)] - carried[at(early[0] - 1)]
    excess = carried[at(position[one])] - loads.capacity[one]
    other_excess = carried[at(position[other])] - loads.capacity[other]
    before = max(excess, 0.0) + max(other_excess, 0.0)
    after = max(excess + gained, 0.0) + max(other_excess - gained, 0.0)
    return float(loads.rate[0] * (after - before))


@inlined
def is_overloaded(loads: Loads | None, position: Ints) -> bool:
    """Tell whether any route carries too much, given the position of each visit."""
    if loads is not None:
        for end in loads.ends:
            if loads.carried[at(position[at(end)])] > loads.capacity[at(end)]:
                return True
    return False
