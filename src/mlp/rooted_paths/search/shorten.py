"""Shorten a tour without changing its sites: 2-opt and or-opt moves, from neighbour lists."""

from _minlatency.jit import borrowing_kernel
from mlp.rooted_paths.search.state import OUTSIDE, SearchGraph, Tour, reverse

_LONGEST_SEGMENT = 3


@borrowing_kernel
def shorten(graph: SearchGraph, tour: Tour) -> None:
    """Apply improving moves until no touched site has one."""
    while tour.height[0]:
        tour.height[0] -= 1
        site = tour.stack[tour.height[0]]
        tour.stacked[site] = False
        if tour.position[site] != OUTSIDE:
            _improve(graph, tour, site)


@borrowing_kernel
def _improve(graph: SearchGraph, tour: Tour, site: int) -> None:
    """Apply the first improving move that swaps a leg at `site` for one to a nearer site."""
    distance, route = graph.distance, tour.route
    here, leg_count = tour.position[site], tour.size[0] - 1
    for behind in range(2):
        leg = here - behind
        if not 0 <= leg < leg_count:
            continue
        radius = distance[route[leg], route[leg + 1]]
        for rank in range(graph.near.shape[1]):
            if graph.near_distance[site, rank] >= radius:
                break
            there = tour.position[graph.near[site, rank]]
            if there == OUTSIDE:
                continue
            if 0 <= there - behind < leg_count:
                first, last = min(leg, there - behind) + 1, max(leg, there - behind)
                if _two_opt(graph, tour, first, last):
                    return
            for extra in range(_LONGEST_SEGMENT):  # The segment runs from `site`, away from `leg`.
                first = here if behind else here - extra
                last = first + extra
                if first < 1 or last >= leg_count:
                    break
                saving = (
                    distance[route[first - 1], route[first]]
                    + distance[route[last], route[last + 1]]
                    - distance[route[first - 1], route[last + 1]]
                )
                for target in range(max(there - 1, 0), min(there + 1, leg_count)):
                    if first - 1 <= target <= last:
                        continue
                    turned = (target == there) != (first == here)  # So that `site` meets `there`.
                    entry, way_out = (last, first) if turned else (first, last)
                    cost = (
                        distance[route[target], route[entry]]
                        + distance[route[way_out], route[target + 1]]
                        - distance[route[target], route[target + 1]]
                    )
                    if cost >= saving - graph.tolerance:
                        continue
                    if turned and graph.asymmetric:
                        cost += _turning_cost(graph, tour, first, last)
                    if cost < saving - graph.tolerance:
                        move_segment(tour, first, last, target, turned)
                        return


@borrowing_kernel
def _two_opt(graph: SearchGraph, tour: Tour, first: int, last: int) -> bool:
    """Reverse positions `first` to `last` if that is shorter."""
    distance, route = graph.distance, tour.route
    before, after = route[first - 1], route[last + 1]
    old = distance[before, route[first]] + distance[route[last], after]
    gain = old - distance[before, route[last]] - distance[route[first], after]
    if gain > graph.tolerance and graph.asymmetric:
        gain -= _turning_cost(graph, tour, first, last)
    if gain <= graph.tolerance:
        return False
    reverse(tour, first, last)
    return True


@borrowing_kernel
def _turning_cost(graph: SearchGraph, tour: Tour, first: int, last: int) -> float:
    """Return what the legs between positions `first` and `last` gain in length when reversed."""
    cost = 0.0
    for leg in range(first, last):
        tail, head = tour.route[leg], tour.route[leg + 1]
        cost += graph.distance[head, tail] - graph.distance[tail, head]
    return cost


@borrowing_kernel
def move_segment(tour: Tour, first: int, last: int, leg: int, turned: bool) -> None:
    """Move positions `first` to `last` into another leg, reversed if `turned`."""
    if not turned:
        reverse(tour, first, last)
    if leg > last:
        reverse(tour, last + 1, leg)
        reverse(tour, first, leg)
    else:
        reverse(tour, leg + 1, first - 1)
        reverse(tour, leg + 1, last)
