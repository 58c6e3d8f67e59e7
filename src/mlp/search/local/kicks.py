"""Random moves among visits that lie close together, to leave a local optimum."""

import math

from _minlatency.indices import at
from _minlatency.jit import inlined
from mlp.core.random import RandomState, draw
from mlp.search.local.moves import FLIP_EARLY, FLIP_LATE, Move, is_tied
from mlp.search.local.neighbours import LISTED, Neighbours
from mlp.search.local.scan import stops_beyond, trade
from mlp.search.local.stretches import Layout, Tour

_BRIDGE_PERCENT, _DETOUR_PERCENT = 15, 30  # The other kicks trade two neighbouring stretches.
_MOST_STEPS = 6
_LENGTH_SCALES = 8  # A traded stretch has up to 1, 2, 4, … or 128 stops.
_LONGEST_DETOUR = 4  # Stops.
_PASSING_SPAN, _PASSING_GAP = 64, 5  # Positions: how many are tried, and how far off they must be.


@inlined
def _wander(neighbours: Neighbours, rng: RandomState, visit: int) -> int:
    """Take a few random steps along the neighbour lists."""
    for _ in range(1 + draw(rng, _MOST_STEPS)):
        side, rank = draw(rng, 2), draw(rng, LISTED)
        if neighbours.distance[side, visit, rank] < math.inf:
            visit = neighbours.stop[side, visit, rank]
    return visit


@inlined
def _passing(layout: Layout, tour: Tour, rng: RandomState, stop: int) -> int:
    """Return the cut, in a random run of the tour, from which the detour to `stop` is least.

    Late legs are long, so they pass by stops that are no neighbours of their ends.
    """
    size, here = len(tour.visit), tour.position[stop]
    span = min(_PASSING_SPAN, 1 + size // 3)
    begin = 1 + draw(rng, size - 1)
    best, least = begin, math.inf
    for cut in range(begin, min(begin + span, size)):
        source, target = at(tour.visit[at(cut - 1)]), at(tour.visit[at(cut)])
        detour = layout.travel[at(stop), source] + layout.travel[at(stop), target]
        detour -= tour.time[at(cut)] - tour.time[at(cut - 1)]
        if detour < least and abs(cut - here) > _PASSING_GAP:
            best, least = cut, detour
    return best


@inlined
def _double_bridge(tour: Tour, neighbours: Neighbours, rng: RandomState, stop: int) -> Move:
    """Cut beside each of four stops on a random walk."""
    a = b = c = d = tour.position[stop] + draw(rng, 2)
    for _ in range(3):
        stop = _wander(neighbours, rng, stop)
        a, b, c, d = b, c, d, tour.position[stop] + draw(rng, 2)
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)  # A sorting network.
    a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
    return Move(a, min(b, c), max(b, c), d, draw(rng, (FLIP_EARLY | FLIP_LATE) + 1))


@inlined
def _past_tie(layout: Layout, tour: Tour, cut: int) -> int:
    """Return the next cut if this one would part two tied visits."""
    return cut + (0 < cut < len(tour.visit) and is_tied(layout, tour, cut))


@inlined
def random_move(
    layout: Layout, tour: Tour, neighbours: Neighbours, rng: RandomState, stop: int
) -> Move:
    """Draw a double bridge, a detour or a trade near `stop`. It cuts no tie, but may be invalid."""
    kind, here = draw(rng, 100), tour.position[stop]
    if kind < _BRIDGE_PERCENT:
        move = _double_bridge(tour, neighbours, rng, stop)
    else:
        side, other_side = draw(rng, 2), draw(rng, 2)
        longest = 1 << draw(rng, _LENGTH_SCALES)
        count, other_count = 1 + draw(rng, longest), draw(rng, longest + 1)
        if kind < _BRIDGE_PERCENT + _DETOUR_PERCENT:
            there = _passing(layout, tour, rng, stop) - other_side
            count, other_count = 1 + draw(rng, _LONGEST_DETOUR), 0
        else:
            there = tour.position[_wander(neighbours, rng, stop)]
        count = min(count, stops_beyond(tour, here, 1 - side) + 1)
        other_count = min(other_count, stops_beyond(tour, there, other_side))
        move = trade(here, side, count, there, other_side, other_count)
    return Move(
        _past_tie(layout, tour, move.early_begin),
        _past_tie(layout, tour, move.early_end),
        _past_tie(layout, tour, move.late_begin),
        _past_tie(layout, tour, move.late_end),
        move.shape,
    )


@inlined
def is_valid(tour: Tour, move: Move) -> bool:
    """Tell whether the cuts are in order and each stretch holds only stops of one route."""
    a, b, c, d, _ = move
    if not 0 < a <= b <= c <= d < len(tour.visit) or (a == b and c == d):
        return False
    return bool(tour.end[a - 1] == tour.end[b] and tour.end[c - 1] == tour.end[d])
