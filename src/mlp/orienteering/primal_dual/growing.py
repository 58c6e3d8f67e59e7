"""Grow the dual variables at one λ: the first half of Algorithm 1, in about O(n²) time.

A set is born at some time with a potential π, and dies π / 2 later unless it merges first. So the
time at which two sets would meet is fixed once both are born, and each set need only remember its
earliest meeting with those that were there at its birth.
"""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, Ints32
from _minlatency.jit import borrowing_kernel

NONE = -1


class Family(NamedTuple):
    """The laminar sets. Set v < n is the site v; later ones are unions, in order of birth."""

    parent: Ints  # The union that took the set in, or NONE.
    sibling: Ints  # The other part of that union.
    end: Ints  # The site, within the set, of the edge to its sibling.
    potential: Floats  # π(S).
    left: Floats  # What it still had of π when it merged; 0 if it was dead.
    weight: Floats


class _Slots(NamedTuple):
    """The sets that are not yet merged. A union takes over the slot of one of its parts."""

    held: Ints  # The set in each slot.
    death: Floats
    in_use: Ints  # The slots in use come first.
    meeting: Floats  # Each slot's earliest meeting ...
    partner: Ints  # ... with this slot ...
    partner_set: Ints  # ... while it still holds this set.
    # Two sets meet at the time t at which min(t, death) of the two adds up to their `due`.
    due: Floats
    end: Ints32  # The site, within the row's set, of the edge that gives `due`.


class Grower:
    """The growth on one table of symmetric distances, prepared for many values of λ."""

    def __init__(self, distance: Floats, weight: Floats) -> None:
        self._distance, self._weight = distance, weight
        size = len(weight)
        held, in_use, partner, partner_set = np.empty((4, size), np.int64)
        death, meeting = np.empty((2, size))
        due, end = np.empty((size, size)), np.empty((size, size), np.int32)
        self._slots = _Slots(held, death, in_use, meeting, partner, partner_set, due, end)

    def grow(self, price: float) -> Family:
        """Return the sets that grow when a unit of length costs `price`, the paper's λ."""
        slots, size = self._slots, len(self._weight)
        with np.errstate(over="ignore"):
            np.multiply(self._distance, price, out=slots.due)
        slots.held[:] = slots.in_use[:] = np.arange(size)
        slots.end[:] = slots.held[:, None].astype(np.int32)
        slots.death[:] = self._weight / 2
        parent, sibling, end = np.full((3, 2 * size), NONE)
        potential, left, weight = np.zeros((3, 2 * size))
        potential[:size] = weight[:size] = self._weight
        family = Family(parent, sibling, end, potential, left, weight)
        count = _grow(slots, family)
        return Family._make(column[:count] for column in family)


@borrowing_kernel
def _grow(slots: _Slots, family: Family) -> int:
    """Merge sets in the order of their meetings; return how many sets there have been."""
    size = len(slots.held)
    for slot in range(size):
        _find_meeting(slots, slot, slot)
    used, count = size, size
    while True:
        first = slots.in_use[0]
        for slot in slots.in_use[:used]:
            if slots.meeting[slot] < slots.meeting[first]:
                first = slot
        if slots.meeting[first] == np.inf:
            return count
        second = slots.partner[first]
        if slots.held[second] == slots.partner_set[first]:
            used -= 1
            _merge(slots, family, first, second, count, used)
            count += 1
        _find_meeting(slots, first, used)


@borrowing_kernel
def _find_meeting(slots: _Slots, slot: int, used: int) -> None:
    """Find a slot's earliest meeting with the first `used` in use. A death wins a tie."""
    earliest, partner, death = np.inf, slot, slots.death[slot]
    for other in slots.in_use[:used]:
        due = slots.due[slot, other]
        if due < 2 * earliest and other != slot:
            time = max(due / 2, due - min(death, slots.death[other]))
            if time < earliest and time < max(death, slots.death[other]):
                earliest, partner = time, other
    slots.meeting[slot], slots.partner[slot] = earliest, partner
    slots.partner_set[slot] = slots.held[partner]


@borrowing_kernel
def _merge(slots: _Slots, family: Family, first: int, second: int, union: int, used: int) -> None:
    """Put `union` in the slot `first`, and free `second`, which leaves `used` slots in use."""
    now = slots.meeting[first]
    for slot, other in ((first, second), (second, first)):
        part = slots.held[slot]
        family.parent[part], family.sibling[part] = union, slots.held[other]
        family.end[part] = slots.end[slot, other]
        family.left[part] = 2 * max(slots.death[slot] - now, 0.0)
        family.potential[union] += family.left[part]
        family.weight[union] += family.weight[part]

    first_idle, second_idle = max(now - slots.death[first], 0), max(now - slots.death[second], 0)
    for index in range(used):
        if slots.in_use[index] == second:
            slots.in_use[index] = slots.in_use[used]
        other = slots.in_use[index]
        due = slots.due[first, other] + first_idle
        if slots.due[second, other] + second_idle < due:
            due = slots.due[second, other] + second_idle
            slots.end[first, other] = slots.end[second, other]
            slots.end[other, first] = slots.end[other, second]
        slots.due[first, other] = slots.due[other, first] = due
    slots.held[first], slots.held[second] = union, NONE
    slots.death[first] = now + family.potential[union] / 2
