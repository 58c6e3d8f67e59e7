"""Choose a tour's sites: insert those that pay best for their detour, and drop the worst."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.core.random import RandomState, draw_uniform
from mlp.rooted_paths.search.state import OUTSIDE, SearchGraph, Tour, insert, measure, remove
from mlp.rooted_paths.shortest import detour

_NEIGHBOURS_READ = 10  # An insertion is tried beside the visited ones of this many neighbours ...
_NEIGHBOURS_TRIED = 3  # ... but beside no more than this many.
_PINNED_WORTH = 1e3  # A pinned site is dropped as if its reward were this many times larger.


class Pool(NamedTuple):
    """The sites that wait to be inserted, in no order."""

    site: Ints
    appeal: Floats  # Its reward, with noise.
    detour: Floats  # The least found for it ...
    tail: Ints  # ... in the leg out of this site.


def new_pool(size: int) -> Pool:
    """Make room for `size` sites."""
    return Pool(np.zeros(size, np.int64), np.zeros(size), np.zeros(size), np.zeros(size, np.int64))


@borrowing_kernel
def fill(graph: SearchGraph, tour: Tour, pool: Pool, random: RandomState, noise: float) -> int:
    """Insert unpinned sites by falling reward per detour while any fits; return how many."""
    distance, slack = graph.distance, graph.budget - measure(graph, tour)
    pooled = gathered = _gather(graph, tour, pool, random, noise)
    while True:
        chosen, best_appeal, best_detour = -1, 0.0, 1.0
        for entry in range(pooled):
            if pool.detour[entry] <= slack:
                cost = max(pool.detour[entry], 0.0) + graph.tolerance
                if pool.appeal[entry] * best_detour > best_appeal * cost:
                    chosen, best_appeal, best_detour = entry, pool.appeal[entry], cost
        if chosen < 0:
            return gathered - pooled
        site, tail = pool.site[chosen], pool.tail[chosen]
        head = tour.route[tour.position[tail] + 1]
        slack -= pool.detour[chosen]
        insert(tour, site, tour.position[tail])
        pooled -= 1
        pool.site[chosen], pool.appeal[chosen] = pool.site[pooled], pool.appeal[pooled]
        pool.detour[chosen], pool.tail[chosen] = pool.detour[pooled], pool.tail[pooled]
        for entry in range(pooled):
            earlier = detour(distance, tail, pool.site[entry], site)
            later = detour(distance, site, pool.site[entry], head)
            if min(earlier, later) < pool.detour[entry] or pool.tail[entry] == tail:
                pool.detour[entry] = min(earlier, later)
                pool.tail[entry] = tail if earlier < later else site


@borrowing_kernel
def _gather(graph: SearchGraph, tour: Tour, pool: Pool, random: RandomState, noise: float) -> int:
    """Put each free site in the pool, with its best leg near it or at the gap; count them."""
    distance, route, leg_count = graph.distance, tour.route, tour.size[0] - 1
    gap, pooled = tour.gap[0], 0
    beyond_gap = route[tour.position[gap] + 1]
    for site in range(len(graph.reward)):
        if tour.position[site] != OUTSIDE or tour.pinned[site]:
            continue
        least, tail, tried = detour(distance, gap, site, beyond_gap), gap, 0
        for rank in range(min(_NEIGHBOURS_READ, graph.near.shape[1])):
            position = tour.position[graph.near[site, rank]]
            if position == OUTSIDE:
                continue
            for leg in range(max(position - 1, 0), min(position + 1, leg_count)):
                cost = detour(distance, route[leg], site, route[leg + 1])
                if cost < least:
                    least, tail = cost, route[leg]
            tried += 1
            if tried == _NEIGHBOURS_TRIED:
                break
        pool.site[pooled], pool.detour[pooled], pool.tail[pooled] = site, least, tail
        pool.appeal[pooled] = graph.reward[site] * (1 + noise * draw_uniform(random))
        pooled += 1
    return pooled


@borrowing_kernel
def drop_stretch(graph: SearchGraph, tour: Tour, wanted: float, excess: float) -> float:
    """Drop the stretch that loses least for the part of `excess` that it saves; return its saving.

    From each position, only the shortest stretch that saves more than `wanted` is tried. So a large
    `wanted` can leave a whole cluster, in which no single site saves much.
    """
    distance, route, final = graph.distance, tour.route, tour.size[0] - 1
    best_first, best_last, best_rate, best_saving = 0, 0, np.inf, 0.0
    last, lost, length = 0, 0.0, distance[route[0], route[1]]
    for first in range(1, final):  # `length` runs from position first − 1 to position last + 1.
        saving = length - distance[route[first - 1], route[last + 1]]
        while last + 1 < final and (last < first or saving <= wanted):
            last += 1
            lost += _worth(graph, tour, route[last])
            length += distance[route[last], route[last + 1]]
            saving = length - distance[route[first - 1], route[last + 1]]
        if saving > wanted and lost < best_rate * min(saving, excess):
            best_first, best_last, best_saving = first, last, saving
            best_rate = lost / min(saving, excess)
        lost -= _worth(graph, tour, route[first])
        length -= distance[route[first - 1], route[first]]
    if best_first:
        remove(tour, best_first, best_last)
    return best_saving


@borrowing_kernel
def _worth(graph: SearchGraph, tour: Tour, site: int) -> float:
    return float(graph.reward[site] * (_PINNED_WORTH if tour.pinned[site] else 1.0))
