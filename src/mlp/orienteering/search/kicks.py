"""Random changes that take a tour out of a local optimum. They ignore the budget."""

import math

from _minlatency.jit import borrowing_kernel
from mlp.orienteering.search.shorten import move_segment
from mlp.orienteering.search.state import OUTSIDE, Dice, Field, Tour, insert, remove, uniform
from mlp.orienteering.shortest import detour

_LONGEST_SWAP = 30


@borrowing_kernel
def draw_size(dice: Dice, most: float) -> int:
    """Return a size from 1 to about `most`, each doubling being as likely as the last."""
    return int(math.exp(uniform(dice) * math.log(most + 1)))


@borrowing_kernel
def _draw_inner_place(tour: Tour, dice: Dice) -> int:
    return 1 + int(uniform(dice) * (tour.size[0] - 2))


@borrowing_kernel
def cut_stretch(tour: Tour, dice: Dice, count: int, pin: bool) -> None:
    """Remove up to `count` consecutive sites."""
    middle = _draw_inner_place(tour, dice)
    first = max(1, middle - count // 2)
    last = min(first + count - 1, tour.size[0] - 2)
    for place in range(first, last + 1):
        tour.pinned[tour.route[place]] = pin
    remove(tour, first, last)


@borrowing_kernel
def cut_patch(field: Field, tour: Tour, dice: Dice, count: int) -> None:
    """Remove the visited sites among the `count` nearest to a visited one."""
    centre = tour.route[_draw_inner_place(tour, dice)]
    for rank in range(min(count, field.near.shape[1]) - 1, -2, -1):
        place = tour.place[field.near[centre, rank] if rank >= 0 else centre]
        if 0 < place < tour.size[0] - 1:
            remove(tour, place, place)


@borrowing_kernel
def add_patch(field: Field, tour: Tour, dice: Dice, count: int) -> None:
    """Insert and pin an unvisited site, and those among its `count` − 1 nearest."""
    size = len(field.reward)
    if tour.size[0] == size:
        return
    centre, skipped = -1, int(uniform(dice) * (size - tour.size[0]))
    while skipped >= 0:
        centre += 1
        skipped -= tour.place[centre] == OUTSIDE
    for rank in range(-1, min(count - 1, field.near.shape[1])):
        site = field.near[centre, rank] if rank >= 0 else centre
        if tour.place[site] != OUTSIDE:
            continue
        best_leg, least = 0, math.inf
        for leg in range(tour.size[0] - 1):
            cost = detour(field.distance, tour.route[leg], site, tour.route[leg + 1])
            if cost < least:
                best_leg, least = leg, cost
        insert(tour, site, best_leg)
        tour.pinned[site] = True


@borrowing_kernel
def swap_stretches(tour: Tour, dice: Dice) -> None:
    """Swap two stretches that follow each other: the double bridge."""
    first = _draw_inner_place(tour, dice)
    last = first + int(uniform(dice) * min(_LONGEST_SWAP, tour.size[0] - 2 - first))
    leg = last + 1 + int(uniform(dice) * min(_LONGEST_SWAP, tour.size[0] - 2 - last))
    if leg < tour.size[0] - 1:
        move_segment(tour, first, last, leg, uniform(dice) < 0.5)
