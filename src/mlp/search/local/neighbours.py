"""For each visit, the few stops that a good route might put beside it."""

import math
from typing import NamedTuple

from _minlatency.arrays import Floats, Ints
from _minlatency.indices import at
from _minlatency.jit import borrowing_kernel, inlined
from mlp.search.local.stretches import Layout

LISTED = 8
_NEAREST = 4
BEFORE, AFTER = 0, 1  # The sides of a visit. The leg on side s of position p is cut p + s.


class Neighbours(NamedTuple):
    """Lists by side and visit, nearest first. A short list is filled up with distance inf."""

    stop: Ints
    distance: Floats


@inlined
def distance(layout: Layout, source: int, target: int) -> float:
    """Return the length of a leg, without service."""
    service = layout.half_service[at(source)] + layout.half_service[at(target)]
    return float(layout.travel[at(source), at(target)] - service)


@borrowing_kernel
def list_neighbours(
    layout: Layout, neighbours: Neighbours, begin: int, end: int, left: Floats
) -> None:
    """Fill the lists of visits begin … end − 1, with `left` as room for one row.

    The first few entries are simply the nearest stops. The others are the nearest that are
    not closer to an earlier entry than to the visit, so that lists lead out of a cluster too.
    """
    count = layout.stop_count
    for visit in range(begin, end):
        for side in range(AFTER if layout.symmetric else BEFORE, AFTER + 1):
            stops, distances = neighbours.stop[side, visit], neighbours.distance[side, visit]
            for stop in range(count):
                source, target = (visit, stop) if side == AFTER else (stop, visit)
                left[stop] = distance(layout, source, target)
            left[visit] = left[layout.tied[visit]] = math.inf
            shadows = 0  # The entries that have hidden the stops behind them.
            for rank in range(LISTED):
                while rank >= _NEAREST and shadows < rank:
                    _hide_behind(layout, stops[shadows], left)
                    shadows += 1
                closest, least = 0, math.inf
                for stop in range(count):
                    if left[stop] < least:
                        closest, least = stop, left[stop]
                if least == math.inf:
                    break
                stops[rank], distances[rank], left[closest] = closest, least, math.inf


@inlined
def _hide_behind(layout: Layout, entry: int, left: Floats) -> None:
    for stop in range(layout.stop_count):
        onward = distance(layout, entry, stop)
        left[stop] = math.inf if (onward < left[stop]) | (onward <= 0) else left[stop]
