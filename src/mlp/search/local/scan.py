"""Find the best move that gives one visit a new neighbour.

Latency has no exact gain criterion: a move may lengthen the route and still serve weight sooner.
So a new leg may be longer than the one that it replaces, by a *slack*. A *narrow* scan allows
little and suits points in the plane; a *wide* one costs twice as much and misses less elsewhere.
"""

import math
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.indices import at
from _minlatency.jit import inlined
from mlp.search.local import moves
from mlp.search.local.moves import FLIP_EARLY, FLIP_LATE, IN_PLACE, Move, is_tied, keeps_ties
from mlp.search.local.neighbours import AFTER, BEFORE, LISTED, Neighbours, distance
from mlp.search.local.stretches import Layout, Tour, route_end, route_start

_ALL = -1  # A whole head or tail.
# The numbers of stops that a route may give to another, and take from it.
_TRADES = np.array([(1, 0), (2, 0), (1, 1), (2, 1), (1, 2), (2, 2), (_ALL, _ALL)])
_NO_SHAPE = -1
# Slacks, in units of the distance from the visit to its second neighbour.
_WIDE_SLACK, _NARROW_SLACK, _NARROW_SHORT_SLACK = 1.5, 0.3, 1.2
_WIDE_MOVED, _NARROW_MOVED = 3, 2  # The most stops in an or-opt move that needs no chain.
# Late legs are long, and join stops that are on none of each other's lists. At a leg this many
# times the distance to the third neighbour, a wide scan tries stops nearby in the route as well.
_LONG_LEG, _POSITIONS_ALONG = 1.5, 20


class Finding(NamedTuple):
    """The best move so far, its change in latency, and the number of moves priced."""

    move: Move
    change: float
    priced: int


def _shapes_of_chains() -> Ints:
    """Tabulate the 3-opt move that closes a chain, by its sides and the order of its cuts.

    A chain enters each of three cuts at a visit that has the cut on a given side, leaves from the
    other end, and takes a new leg from there to the next cut. An end is (rank of its cut, side).
    """
    head, tail = (0, AFTER), (2, BEFORE)
    early, late = [(0, BEFORE), (1, AFTER)], [(1, BEFORE), (2, AFTER)]
    paths = {
        0: late + early,
        FLIP_EARLY: late + early[::-1],
        FLIP_LATE: late[::-1] + early,
        IN_PLACE | FLIP_EARLY | FLIP_LATE: early[::-1] + late[::-1],
    }
    shapes = np.full((2, 2, 2, 8), _NO_SHAPE)
    for sides, ranks in product(product((BEFORE, AFTER), repeat=3), permutations(range(3))):
        legs = {
            frozenset([(ranks[i - 1], 1 - sides[i - 1]), (ranks[i], sides[i])]) for i in range(3)
        }
        for shape, path in paths.items():
            ends = [head, *path, tail]
            if legs == {frozenset(ends[i : i + 2]) for i in (0, 2, 4)}:
                shapes[*sides, _order_code(*ranks)] = shape
    return shapes


@inlined
def _order_code(first: int, second: int, third: int) -> int:
    """Encode the order of three cuts: a bit for each comparison."""
    return 4 * (first < second) + 2 * (first < third) + (second < third)


_SHAPES = _shapes_of_chains()


@inlined
def _better(layout: Layout, tour: Tour, best: Finding, move: Move, change: float) -> Finding:
    if change < best.change and keeps_ties(layout, tour, move):
        return Finding(move, change, best.priced + 1)
    return Finding(best.move, best.change, best.priced + 1)


@inlined
def _length(layout: Layout, tour: Tour, cut: int) -> float:
    return distance(layout, tour.visit[at(cut - 1)], tour.visit[at(cut)])


@inlined
def best_move(
    layout: Layout,
    tour: Tour,
    neighbours: Neighbours,
    visit: int,
    depot: int,
    least_gain: float,
    wide: bool,
) -> Finding:
    """Try to replace each leg of `visit`, of length `saved`, by one of length `added`.

    The new leg leads to a listed neighbour, to `depot` (a start or an end) or, in place of a long
    leg, to a stop nearby in the route.
    """
    best = Finding(Move(0, 0, 0, 0, 0), -least_gain, 0)
    here = tour.position[at(visit)]
    first, last = route_start(tour, here), route_end(tour, here)
    unit = neighbours.distance[AFTER, at(visit), 1]
    slack = unit * (_WIDE_SLACK if wide else _NARROW_SLACK)
    short_slack = math.inf if wide else unit * _NARROW_SHORT_SLACK
    moved = _WIDE_MOVED if wide else _NARROW_MOVED
    for side in range(2):
        cut = here + side
        if cut <= first or cut > last or is_tied(layout, tour, cut):
            continue
        saved = _length(layout, tour, cut)
        third_nearest = neighbours.distance[side, at(visit), 2]
        along = _POSITIONS_ALONG if wide and saved > _LONG_LEG * third_nearest else 0
        begin, end = max(here - along, first + 1), min(here + along, last)
        # One loop runs through all three kinds of candidate, so that its body compiles once.
        for rank in range(LISTED + 1 + max(0, end - begin)):
            is_listed, is_depot = rank < LISTED, rank == LISTED
            if is_listed:
                there = tour.position[at(neighbours.stop[side, at(visit), rank])]
                added = neighbours.distance[side, at(visit), rank]
            elif is_depot:  # Tried however far it is.
                there, added = tour.position[at(depot)], saved
            else:  # Nearby in the route. It must shorten the leg; the nearest were listed.
                there = begin + rank - (LISTED + 1)
                added = distance(layout, visit, tour.visit[at(there)])
                if not third_nearest < added < saved:
                    continue
            if added >= saved + short_slack or abs(there - here) <= 1:
                continue
            if there < first or there > last:
                best = _between_routes(layout, tour, here, side, there, best)
                continue
            best = _short_moves(layout, tour, here, side, there, moved, best)
            if is_listed and added < saved + slack:
                gain = saved - added + (slack if wide else 0.0)
                best = _chains(layout, tour, neighbours, here, side, there, gain, best)
    return best


@inlined
def _short_moves(
    layout: Layout, tour: Tour, here: int, side: int, there: int, longest: int, best: Finding
) -> Finding:
    """Try 2-opt, and or-opt of the stretches that end at `here`, within one route."""
    first, last = route_start(tour, here), route_end(tour, here)
    cut = here + side
    for other_side in range(2):
        target = there + other_side
        if target <= first or target > last:
            continue
        flipped = other_side == side
        if flipped:
            begin, end = min(cut, target), max(cut, target)
            move = Move(begin, end, end, end, FLIP_EARLY)
            best = _better(layout, tour, best, move, moves.price_reversal(layout, tour, begin, end))
        for count in range(1, longest + 1):
            begin = cut - count * side
            end = begin + count
            if begin <= first or end > last or begin <= target <= end:
                break
            if target > end:
                move = Move(begin, end, end, target, FLIP_EARLY * flipped)
            else:
                move = Move(target, begin, begin, end, FLIP_LATE * flipped)
            best = _better(layout, tour, best, move, moves.price_adjacent(layout, tour, move))
    return best


@inlined
def _chains(
    layout: Layout,
    tour: Tour,
    neighbours: Neighbours,
    here: int,
    side: int,
    there: int,
    gain: float,
    best: Finding,
) -> Finding:
    """Try the 3-opt moves that join `here` to `there`, while they keep some gain in length."""
    first, last = route_start(tour, here), route_end(tour, here)
    cut = here + side
    for second_side in range(2):
        second = there + second_side
        if is_tied(layout, tour, second):
            continue
        loose, loose_side = tour.visit[at(second - 1 + second_side)], 1 - second_side
        reach = gain + _length(layout, tour, second)
        for rank in range(LISTED):
            if neighbours.distance[loose_side, at(loose), rank] >= reach:
                break
            onward = tour.position[at(neighbours.stop[loose_side, at(loose), rank])]
            if onward < first or onward > last:
                continue
            for third_side in range(2):
                third = onward + third_side
                shape = _SHAPES[1 - side, second_side, third_side, _order_code(cut, second, third)]
                if (shape == _NO_SHAPE) | (third == cut) | (third == second):
                    continue
                begin, end = min(cut, second, third), max(cut, second, third)
                middle = cut + second + third - begin - end
                move = Move(begin, middle, middle, end, shape)
                best = _better(layout, tour, best, move, moves.price_adjacent(layout, tour, move))
    return best


@inlined
def trade(here: int, side: int, count: int, there: int, other_side: int, other_count: int) -> Move:
    """Return the move that takes `count` stops, from `here` away from `side`, beside `there`.

    They displace `other_count` stops on the `other_side` of `there`.
    """
    begin = here + side - count * side
    other_begin = there + other_side - other_count * (1 - other_side)
    shape = (FLIP_EARLY | FLIP_LATE) * (side == other_side)
    if (begin, count) < (other_begin, other_count):
        return Move(begin, begin + count, other_begin, other_begin + other_count, shape)
    return Move(other_begin, other_begin + other_count, begin, begin + count, shape)


@inlined
def stops_beyond(tour: Tour, position: int, side: int) -> int:
    """Count the stops on one side of a position; -1 on the outer side of a start or an end."""
    return (
        route_end(tour, position) - position if side else position - route_start(tour, position)
    ) - 1


@inlined
def _between_routes(
    layout: Layout, tour: Tour, here: int, side: int, there: int, best: Finding
) -> Finding:
    """Try relocation, cross-exchange, and swaps of tails or heads."""
    most = stops_beyond(tour, here, 1 - side) + 1
    for other_side in range(2):
        other_most = stops_beyond(tour, there, other_side)
        if other_most < 0:
            continue
        for row in range(len(_TRADES)):
            count, other_count = _TRADES[row, 0], _TRADES[row, 1]
            if count == _ALL:
                count, other_count = most, other_most
            if count <= most and other_count <= other_most:
                move = trade(here, side, count, there, other_side, other_count)
                best = _better(layout, tour, best, move, moves.price(layout, tour, move))
    return best
