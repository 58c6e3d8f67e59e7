"""Greedy dispatch of a fleet, in which a stop goes to the vehicle that can be there first.

A free vehicle *claims* a stop and drives there. Until it arrives, another may take the claim by
promising an earlier arrival; the loser then goes on from that stop, and its route skips it.
Without this, vehicles that have run out of stops would cross the map for those that a neighbour
is about to serve.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from _minlatency.jit import inlined
from mlp.networks.heap import Heap, heap_drop_least, heap_push

NONE = -1
_COUNTS = np.dtype([("driving", int), ("served", int), ("unclaimed", int)])


class Claims(NamedTuple):
    """The state of the dispatch. Stops are numbered from 0, as `service` has them."""

    arrivals: Heap  # The vehicles that are still driving, by the time at which each arrives.
    target: Ints  # Of each vehicle; NONE until it leaves its start.
    claimant: Ints  # Of each stop, or NONE.
    promised: Floats  # The claimant's arrival, or inf. At a served stop it lies in the past.
    service: Floats
    order: Ints  # The stops as they are served.
    counts: Numbers  # One record of _COUNTS.


def new_claims(available: Floats, service: Floats) -> Claims:
    """Return the state in which each vehicle is about to arrive at its start."""
    by_time, stops = np.argsort(available, kind="stable"), len(service)
    return Claims(
        arrivals=Heap(available[by_time], by_time),
        target=np.full(len(available), NONE),
        claimant=np.full(stops, NONE),
        promised=np.full(stops, np.inf),
        service=service,
        order=np.empty(stops, np.int64),
        counts=np.array([(len(available), 0, stops)], _COUNTS),
    )


@inlined
def is_under_way(claims: Claims) -> bool:
    """Tell whether there are stops to serve, and vehicles to serve them."""
    return bool(claims.counts[0]["served"] < len(claims.order) and claims.counts[0]["driving"])


@inlined
def next_free(claims: Claims) -> tuple[int, float, int]:
    """Let the next vehicle arrive. Return it, the time at which it is free, and any stop served.

    The vehicle retires unless it claims another stop.
    """
    counts, time, vehicle = claims.counts[0], claims.arrivals.key[0], claims.arrivals.item[0]
    counts["driving"] -= 1
    heap_drop_least(claims.arrivals, counts["driving"])
    stop = claims.target[vehicle]
    if stop == NONE or claims.claimant[stop] != vehicle:
        return vehicle, time, NONE
    claims.order[counts["served"]] = stop
    counts["served"] += 1
    return vehicle, time + claims.service[stop], stop


@inlined
def claim(claims: Claims, vehicle: int, stop: int, arrival: float) -> None:
    """Send a free vehicle to a stop, which it reaches before the time promised so far."""
    counts = claims.counts[0]
    counts["unclaimed"] -= claims.claimant[stop] == NONE
    claims.target[vehicle], claims.claimant[stop], claims.promised[stop] = stop, vehicle, arrival
    heap_push(claims.arrivals, counts["driving"], arrival, vehicle)
    counts["driving"] += 1
