"""Entry cuts: by any time, a set has been entered as often as any one stop in it was visited.

Ramp b is a function of time that is 1 up to knot b, and falls to 0 at the next. For a set S, a
vertex j in it and a ramp φ,

    Σ φ(arrival) over the legs that enter S  ≥  Σ φ(time) over the visits to j.

Without these, a mixture of paths can circle within a cluster and never pay to travel there.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel, inlined, unsigned
from mlp.bounds.time_indexed.legs import Legs
from mlp.bounds.time_indexed.ticks import KNOTS


class Lists(NamedTuple):
    """A list for each row: that of row r is entry[first[r] : first[r + 1]]."""

    first: Ints
    entry: Ints32

    @property
    def row(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def only(self, kept: Bools) -> "Lists":
        """Return the rows that are marked."""
        sizes = np.diff(self.first)
        return Lists(np.append(0, np.cumsum(sizes[kept])), self.entry[np.repeat(kept, sizes)])

    def joined(self, other: "Lists") -> "Lists":
        """Return these rows, followed by the other's."""
        first = np.append(self.first, self.first[-1] + other.first[1:])
        return Lists(first, np.append(self.entry, other.entry))


def lists_by(row: Ints | Ints32, entry: Ints, row_count: int) -> Lists:
    """Sort entries into rows."""
    first = np.append(0, np.cumsum(np.bincount(row, minlength=row_count)))
    return Lists(first, entry[np.argsort(row, kind="stable")].astype(np.int32))


@dataclass(frozen=True)
class Cuts:
    """A pool of sets of vertices, and the cuts on them."""

    sets: Lists
    set: Ints  # For each cut, as are the next two.
    vertex: Ints
    ramp: Ints

    @cached_property
    def set_count(self) -> int:
        """The number of sets."""
        return len(self.sets.first) - 1

    def only(self, kept: Bools) -> "Cuts":
        """Return the cuts that are marked, and only the sets that they use."""
        used = np.bincount(self.set[kept], minlength=self.set_count) > 0
        number = np.cumsum(used) - 1
        return Cuts(
            self.sets.only(used), number[self.set[kept]], self.vertex[kept], self.ramp[kept]
        )

    def with_sets(self, sets: Lists) -> "Cuts":
        """Return the same cuts, with further sets in the pool."""
        return replace(self, sets=self.sets.joined(sets))

    def charges(self, multipliers: Floats, vertex_count: int) -> Floats:
        """Return P: what a visit to each vertex pays, at each knot."""
        return self._at_knots(self.vertex, multipliers, vertex_count)

    def rewards(self, multipliers: Floats) -> Floats:
        """Return what entering each set earns, at each knot."""
        return self._at_knots(self.set, multipliers, self.set_count)

    def _at_knots(self, row: Ints, multipliers: Floats, row_count: int) -> Floats:
        values = np.zeros((row_count, KNOTS))
        _add_ramps(row, self.ramp, multipliers, values)
        return values

    def entering_legs(self, legs: Legs) -> Lists:
        """Return the legs that enter each set."""
        size = len(legs.vertices.leg)
        into = lists_by(legs.head, np.arange(len(legs.head)), size)
        room = np.diff(into.first)[self.sets.entry].sum()
        found = Lists(np.zeros(self.set_count + 1, np.int64), np.empty(room, np.int32))
        _list_entering(self.sets, into, legs.tail[into.entry], np.full(size, -1), found)
        return Lists(found.first, found.entry[: found.first[-1]])


def no_cuts() -> Cuts:
    """Return an empty pool."""
    none = np.zeros(0, np.int64)
    return Cuts(Lists(np.zeros(1, np.int64), np.zeros(0, np.int32)), none, none, none)


def spread_over(lists: Lists, values: Floats, entry_count: int) -> Floats:
    """Return, for each entry, the sum of `values` over the rows that list it."""
    sums = np.zeros((entry_count, KNOTS))
    _spread(lists, values, sums)
    return sums


def under_ramps(lists: Lists, flow: Floats) -> Floats:
    """Return, for each row and ramp, the flow of the row's entries under that ramp."""
    sums = np.zeros((len(lists.first) - 1, KNOTS))
    _collect(lists, flow, sums)
    return sums


@borrowing_kernel
def _add_ramps(row: Ints, ramp: Ints, multipliers: Floats, values: Floats) -> None:
    for cut in range(len(row)):
        for knot in range(KNOTS):
            values[unsigned(row[cut]), knot] += multipliers[cut] if knot <= ramp[cut] else 0.0


@borrowing_kernel
def _list_entering(sets: Lists, into: Lists, tail: Ints, last_set: Ints, found: Lists) -> None:
    size = 0
    for index in range(len(sets.first) - 1):
        members = sets.entry[sets.first[index] : sets.first[index + 1]]
        for vertex in members:
            last_set[unsigned(vertex)] = index
        for vertex in members:
            for entry in range(into.first[vertex], into.first[vertex + 1]):
                found.entry[unsigned(size)] = into.entry[unsigned(entry)]
                size += last_set[unsigned(tail[unsigned(entry)])] != index
        found.first[index + 1] = size


@borrowing_kernel
def _spread(lists: Lists, values: Floats, sums: Floats) -> None:
    for row in range(len(values)):
        if values[row, 0] > 0:  # Values fall with time, so otherwise all are 0.
            for entry in lists.entry[lists.first[row] : lists.first[row + 1]]:
                add_knots(sums[unsigned(entry)], values[row])


@borrowing_kernel
def _collect(lists: Lists, flow: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        for entry in lists.entry[lists.first[row] : lists.first[row + 1]]:
            add_knots(sums[row], flow[unsigned(entry)])
        for knot in range(1, KNOTS):
            sums[row, knot] += sums[row, knot - 1]


@inlined
def add_knots(sums: Floats, values: Floats) -> None:
    """Add one row of values at the knots to another."""
    for knot in range(len(sums)):
        sums[knot] += values[knot]
