"""Random moves among visits that lie close together, to leave a local optimum."""

import math
from typing import NamedTuple

from _minlatency.arrays import Floats, Ints
from mlp.search.moves import FLIP_EARLY, FLIP_LATE, Move
from mlp.search.neighbours import Neighbours
from mlp.search.scan import stops_beyond, trade
from mlp.search.stretches import Layout, Tour, inlined

DICE_MODULUS = 2**31 - 1  # Park and Miller's generator, whose products fit in 64 bits.
_DICE_MULTIPLIER = 48271


class Dice(NamedTuple):
    """A random generator that kernels can carry."""

    state: Ints  # One entry, from 1 to DICE_MODULUS − 1.


@inlined
def draw(dice: Dice, count: int) -> int:
    """Return one of 0 … count − 1."""
    dice.state[0] = dice.state[0] * _DICE_MULTIPLIER % DICE_MODULUS
    return int(dice.state[0] * count >> 31)


@inlined
def _wander(neighbours: Neighbours, dice: Dice, visit: int, steps: int) -> int:
    """Walk at random along the neighbour lists."""
    for _ in range(steps):
        side, rank = divmod(draw(dice, 2 * neighbours.stop.shape[2]), neighbours.stop.shape[2])
        if neighbours.distance[side, visit, rank] < math.inf:
            visit = neighbours.stop[side, visit, rank]
    return visit


@inlined
def random_move(
    layout: Layout, tour: Tour, neighbours: Neighbours, dice: Dice, stop: int, P: Floats
) -> Move:
    """Draw a move near `stop`. It may be unsound."""
    here = tour.place[stop]
    if draw(dice, 100) < P[4]:
        # double bridge
        a = b = c = d = here + draw(dice, 2)
        for _ in range(3):
            stop = _wander(neighbours, dice, stop, 1 + draw(dice, int(P[5])))
            a, b, c, d = b, c, d, tour.place[stop] + draw(dice, 2)
        a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
        a, c, b, d = min(a, c), max(a, c), min(b, d), max(b, d)
        return Move(a, min(b, c), max(b, c), d, draw(dice, int(P[9])))
    other = _wander(neighbours, dice, stop, 1 + draw(dice, int(P[5])))
    if draw(dice, 100) < P[7]:
        other = draw(dice, len(tour.visit))
    there = tour.place[other]
    side, other_side = divmod(draw(dice, 4), 2)
    longest = 1 << draw(dice, int(P[6]))
    count = min(1 + draw(dice, longest), stops_beyond(tour, here, 1 - side) + 1)
    other_count = min(draw(dice, longest + 1), stops_beyond(tour, there, other_side))
    return trade(here, side, count, there, other_side, other_count)


@inlined
def is_sound(tour: Tour, move: Move) -> bool:
    """Tell whether the cuts are in order and each stretch holds only stops of one route."""
    a, b, c, d, _ = move
    if not 0 < a <= b <= c <= d < len(tour.visit) or (b == c and (a == b or c == d)):
        return False
    return bool(tour.end[a - 1] == tour.end[b] and tour.end[c - 1] == tour.end[d] and b - a + d - c)
