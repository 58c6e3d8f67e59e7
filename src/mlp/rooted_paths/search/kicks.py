"""Random changes that take a tour out of a local optimum. They ignore the budget."""

import math

from _minlatency.jit import borrowing_kernel
from mlp.core.random import RandomState, draw, draw_uniform
from mlp.rooted_paths.search.shorten import move_segment
from mlp.rooted_paths.search.state import OUTSIDE, SearchGraph, Tour, insert, remove
from mlp.rooted_paths.shortest import detour

_LONGEST_SWAP = 30


@borrowing_kernel
def draw_size(random: RandomState, most: float) -> int:
    """Return a size from 1 to about `most`, each doubling being as likely as the last."""
    return int(math.exp((1 - draw_uniform(random)) * math.log(most + 1)))


@borrowing_kernel
def _draw_inner_position(tour: Tour, random: RandomState) -> int:
    return 1 + draw(random, tour.size[0] - 2)


@borrowing_kernel
def cut_stretch(tour: Tour, random: RandomState, count: int, pin: bool) -> None:
    """Remove up to `count` consecutive sites."""
    middle = _draw_inner_position(tour, random)
    first = max(1, middle - count // 2)
    last = min(first + count - 1, tour.size[0] - 2)
    for position in range(first, last + 1):
        tour.pinned[tour.route[position]] = pin
    remove(tour, first, last)


@borrowing_kernel
def cut_patch(graph: SearchGraph, tour: Tour, random: RandomState, count: int) -> None:
    """Remove the visited sites among the `count` nearest to a visited one."""
    centre = tour.route[_draw_inner_position(tour, random)]
    for rank in range(min(count, graph.near.shape[1]) - 1, -2, -1):  # Rank −1 is the centre.
        position = tour.position[graph.near[centre, rank] if rank >= 0 else centre]
        if 0 < position < tour.size[0] - 1:
            remove(tour, position, position)


@borrowing_kernel
def add_patch(graph: SearchGraph, tour: Tour, random: RandomState, count: int) -> None:
    """Insert and pin an unvisited site, and those among its `count` − 1 nearest."""
    size = len(graph.reward)
    if tour.size[0] == size:
        return
    centre, skipped = -1, draw(random, size - tour.size[0])
    while skipped >= 0:
        centre += 1
        skipped -= tour.position[centre] == OUTSIDE
    for rank in range(-1, min(count - 1, graph.near.shape[1])):  # Rank −1 is the centre.
        site = graph.near[centre, rank] if rank >= 0 else centre
        if tour.position[site] != OUTSIDE:
            continue
        best_leg, least = 0, math.inf
        for leg in range(tour.size[0] - 1):
            cost = detour(graph.distance, tour.route[leg], site, tour.route[leg + 1])
            if cost < least:
                best_leg, least = leg, cost
        insert(tour, site, best_leg)
        tour.pinned[site] = True


@borrowing_kernel
def swap_stretches(tour: Tour, random: RandomState) -> None:
    """Swap two stretches that follow each other: the double bridge."""
    first = _draw_inner_position(tour, random)
    last = first + draw(random, min(_LONGEST_SWAP, tour.size[0] - 2 - first))
    leg = last + 1 + draw(random, min(_LONGEST_SWAP, tour.size[0] - 2 - last))
    if leg < tour.size[0] - 1:
        move_segment(tour, first, last, leg, draw_uniform(random) < 0.5)
