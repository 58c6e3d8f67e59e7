"""The arrays in which IterPCA grows its dual and from which the tree is traced.

A **supernode** is a node (0 … n − 1) or a contracted cycle of supernodes (n … 2n − 1). Its **row**
holds, for every tail u, the reduced cost of entering it from u. Beside each entry, **via** says
how: the head h ≥ 0 of the arc u → h, or ~e for a chain through the dead supernode of absorption e.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32

UNTOUCHED, ON_PATH, DEAD, JOINED = range(4)
NONE = -1


class Supernodes(NamedTuple):
    """One entry for each supernode."""

    status: Ints
    penalty: Floats  # What is left of it.
    offset: Floats  # Still to be subtracted from every entry of the row.
    slot: Ints  # Where the row is stored; NONE while it is still the node's own costs.
    tail: Ints  # The tail of the tight entry by which it is connected ...
    via: Ints  # ... and that entry's via.
    cycle: Ints  # The supernode into which it was contracted, or NONE.
    feeds: Ints  # The next supernode round that cycle: its tail lies in this one.
    leader: Ints  # Union-find links towards the outermost supernode.
    path: Ints  # A stack: the tail of each supernode on it lies in the next.
    joined: Ints  # The outermost supernodes, in the order in which they joined the root.


class Rows(NamedTuple):
    """A pool of rows. Only supernodes that merged need one, so few of its pages are touched."""

    entering: Floats  # entering[v, u] is the cost of the arc u → v.
    cost: Floats  # -inf masks a tail that no longer counts; taking minima keeps the mask.
    via: Ints32
    free: Ints  # A stack of unused slots.


class Absorptions(NamedTuple):
    """Absorption e: a supernode reached from `tail[e]`, by `via[e]`, took the row of `dead[e]`."""

    dead: Ints
    tail: Ints
    via: Ints


class Counts(NamedTuple):
    """How much of each growing array is in use; each is an array of one entry."""

    supernodes: Ints
    path: Ints
    joined: Ints
    free: Ints
    absorptions: Ints


class State(NamedTuple):
    """Everything that one run needs."""

    supernodes: Supernodes
    rows: Rows
    absorptions: Absorptions
    counts: Counts


def allocate(entering: Floats, absorption_room: int) -> State:
    """Make room for runs on these costs."""
    size = len(entering)
    floats = ("penalty", "offset")
    supernodes = [
        np.empty(2 * size, float if f in floats else np.int64) for f in Supernodes._fields
    ]
    pool = np.empty((size, size)), np.empty((size, size), np.int32), np.empty(size, np.int64)
    return State(
        Supernodes(*supernodes),
        Rows(entering, *pool),
        Absorptions(*(np.empty(absorption_room, np.int64) for _ in Absorptions._fields)),
        Counts(*(np.zeros(1, np.int64) for _ in Counts._fields)),
    )
