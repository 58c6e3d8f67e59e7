"""One shape of move that covers 2-opt, or-opt, 3-opt, swaps, cross-exchange and tail swaps.

*Cut* p is the leg from position p − 1 to position p. A move takes the stretch between its first two
cuts and the stretch between its last two, may reverse either, and may let them trade. Either may be
empty, and they may lie in different routes.
"""

from typing import NamedTuple

from _minlatency.arrays import Ints
from _minlatency.indices import at
from _minlatency.jit import inlined
from mlp.search.local import stretches
from mlp.search.local.loads import price_transfer
from mlp.search.local.stretches import Layout, Stretch, Tour, join, prefix, stretch

FLIP_EARLY, FLIP_LATE, IN_PLACE = 1, 2, 4  # The bits of a shape. Without IN_PLACE, they trade.


class Move(NamedTuple):
    """Four cuts in order, and what happens to the two stretches."""

    early_begin: int
    early_end: int
    late_begin: int
    late_end: int
    shape: int


@inlined
def _extended(
    layout: Layout, tour: Tour, so_far: Stretch, begin: int, end: int, flipped: bool
) -> Stretch:
    if begin == end:
        return so_far
    return join(layout, so_far, stretch(layout, tour, begin, end, flipped))


@inlined
def _change(layout: Layout, tour: Tour, so_far: Stretch, rest: int) -> float:
    """Finish a route with its positions from `rest` on, and compare with its present latency."""
    last = stretches.route_end(tour, rest)
    whole = join(layout, so_far, stretch(layout, tour, rest, last + 1, False))
    return float(whole.latency - tour.latency[at(last)])


@inlined
def price_reversal(layout: Layout, tour: Tour, begin: int, end: int) -> float:
    """Price 2-opt: the quick case of `price` with no late stretch."""
    route = join(layout, prefix(tour, begin), stretch(layout, tour, begin, end, True))
    return _change(layout, tour, route, end)


@inlined
def price_adjacent(layout: Layout, tour: Tour, move: Move) -> float:
    """Price 3-opt: the quick case of `price` with two stretches that touch, neither empty."""
    begin, middle, _, end, shape = move
    one = stretch(layout, tour, middle, end, shape & FLIP_LATE != 0)
    other = stretch(layout, tour, begin, middle, shape & FLIP_EARLY != 0)
    if shape & IN_PLACE:
        one, other = other, one
    return _change(layout, tour, join(layout, join(layout, prefix(tour, begin), one), other), end)


@inlined
def price(layout: Layout, tour: Tour, move: Move) -> float:
    """Return the change in latency if the stretches trade; inf or nan if forbidden."""
    early_begin, early_end, late_begin, late_end, shape = move
    route, change = prefix(tour, early_begin), 0.0
    route = _extended(layout, tour, route, late_begin, late_end, shape & FLIP_LATE != 0)
    if tour.end[at(early_begin)] == tour.end[at(late_begin)]:
        route = _extended(layout, tour, route, early_end, late_begin, False)
    else:
        early, late = (early_begin, early_end), (late_begin, late_end)
        change = _change(layout, tour, route, early_end)
        change += price_transfer(layout.loads, tour.position, tour.end, early, late)
        route = prefix(tour, late_begin)
    route = _extended(layout, tour, route, early_begin, early_end, shape & FLIP_EARLY != 0)
    return change + _change(layout, tour, route, late_end)


@inlined
def is_tied(layout: Layout, tour: Tour, cut: int) -> bool:
    """Tell whether a leg must stay."""
    return bool(layout.tied[at(tour.visit[at(cut)])] == tour.visit[at(cut - 1)])


@inlined
def keeps_ties(layout: Layout, tour: Tour, move: Move) -> bool:
    """Tell whether every leg that the move cuts may be cut."""
    early = is_tied(layout, tour, move.early_begin) | is_tied(layout, tour, move.early_end)
    late = is_tied(layout, tour, move.late_begin) | is_tied(layout, tour, move.late_end)
    return not early | late


@inlined
def copy_positions(source: Ints, target: Ints, begin: int, end: int) -> None:
    """Copy positions begin … end − 1."""
    for position in range(at(begin), at(end)):
        target[position] = source[position]


@inlined
def _put(source: Ints, begin: int, end: int, flipped: bool, target: Ints, to: int) -> None:
    for step in range(end - begin):
        target[at(to + step)] = source[at(end - 1 - step if flipped else begin + step)]


@inlined
def apply(layout: Layout, tour: Tour, move: Move, spare: Ints) -> None:
    """Make the move, with `spare` as room for the old order."""
    begin, early_end, late_begin, end, shape = move
    copy_positions(tour.visit, spare, begin, end)
    early_to, middle_to, late_to = begin, early_end, late_begin
    if not shape & IN_PLACE:
        early_to, middle_to, late_to = end - (early_end - begin), begin + (end - late_begin), begin
    _put(spare, begin, early_end, shape & FLIP_EARLY != 0, tour.visit, early_to)
    _put(spare, early_end, late_begin, False, tour.visit, middle_to)
    _put(spare, late_begin, end, shape & FLIP_LATE != 0, tour.visit, late_to)
    stretches.refresh(layout, tour, begin, end)
