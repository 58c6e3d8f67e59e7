"""Greedy routes: the vehicle that is free first goes to the stop that costs least per weight."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats, as_ints
from _minlatency.jit import borrowing_kernel
from mlp.core.problem import Problem, Routes
from mlp.networks.heap import Heap, heap_drop_least, heap_push
from mlp.networks.points import PointNetwork

_LEAST_WEIGHT_SHARE = 1e-9  # Of the largest weight: stops of weight 0 come last, nearest first.
_LEAF_SIZE = 8


def _priorities(problem: Problem) -> Floats:
    weight = problem.weight[problem.stops]
    return np.maximum(weight / (weight.max() or 1.0), _LEAST_WEIGHT_SHARE)


def split_by_vehicle(sites: Ints, owner: Ints, vehicle_count: int) -> Routes:
    """Give each vehicle the `sites` that it owns, in their order."""
    ends = np.cumsum(np.bincount(owner, minlength=vehicle_count))
    return np.split(as_ints(sites[np.argsort(owner, kind="stable")]), ends[:-1])


def greedy_by_rows(problem: Problem, row: Callable[[int], Floats]) -> Routes:
    """Route in O(n²) given the `row` of distances from any site to all sites.

    A vehicle with no allowed leg left stops; the last one takes forbidden legs if it must.
    """
    count, stops = problem.stop_count, slice(1, problem.stop_count + 1)
    priority, service = _priorities(problem), problem.service[stops]
    served = np.zeros(count)  # inf once served.
    free = sorted(zip(problem.available.tolist(), range(problem.vehicle_count), strict=True))
    location = problem.start.tolist()
    order: list[int] = []
    owner: list[int] = []
    while len(order) < count:
        time, vehicle = free[0]
        cost = row(location[vehicle])[stops] + service + served
        stop = int((cost / priority).argmin())
        if cost[stop] < math.inf:
            heapq.heapreplace(free, (time + cost[stop], vehicle))
        elif len(free) > 1:
            heapq.heappop(free)
            continue
        else:
            stop = int(served.argmin())
        served[stop], location[vehicle] = math.inf, stop + 1
        order.append(stop + 1)
        owner.append(vehicle)
    return split_by_vehicle(as_ints(order), as_ints(owner), problem.vehicle_count)


class _Boxes(NamedTuple):
    """A k-d tree as a heap: box b holds boxes 2b and 2b + 1, and the leaves hold the points."""

    low: Floats
    high: Floats
    top: Floats  # The highest priority of an unserved point in each box; 0 if there is none.
    points: Floats
    priority: Floats  # 0 once served.
    stack: Ints


def greedy_by_boxes(problem: Problem, network: PointNetwork) -> Routes:
    """Route points in about O(n log n), by straight lines between their coordinates."""
    coordinates = network.embedding()[0][problem.node]
    boxes, sites = _build_boxes(coordinates, problem)
    # Service in the units of the coordinates, which differ from distances on a sphere.
    straight = np.linalg.norm(coordinates[sites] - coordinates[0], axis=1).sum()
    scale = straight / (problem.legs(np.zeros_like(sites), sites).sum() or 1.0)
    order, owner = np.empty((2, len(sites)), np.int64)
    by_time = np.argsort(problem.available, kind="stable")
    free = Heap(problem.available[by_time] * scale, by_time)
    location = as_floats(coordinates[problem.start])
    _dispatch(boxes, problem.service[sites] * scale, free, location, order, owner)
    return split_by_vehicle(sites[order], owner, problem.vehicle_count)


def _build_boxes(coordinates: Floats, problem: Problem) -> tuple[_Boxes, Ints]:
    """Return the tree, and the site of each of its points."""
    count = problem.stop_count
    leaves = 1 << ((count - 1) // _LEAF_SIZE).bit_length()
    sites, span = problem.stops, leaves * _LEAF_SIZE
    while span > _LEAF_SIZE:  # Halve every box along its widest axis.
        points, firsts = coordinates[sites], np.arange(0, count, span)
        extent = np.maximum.reduceat(points, firsts) - np.minimum.reduceat(points, firsts)
        key = np.full(len(firsts) * span, np.inf)
        key[:count] = points[np.arange(count), np.repeat(extent.argmax(axis=1), span)[:count]]
        moved = (np.argsort(key.reshape(-1, span)) + firsts[:, None]).ravel()
        sites, span = sites[moved[:count]], span // 2
    points, priority = coordinates[sites], _priorities(problem)[sites - 1]
    low, high = np.full((2, 2 * leaves, points.shape[1]), np.inf)
    high, top, firsts = -high, np.zeros(2 * leaves), np.arange(0, count, _LEAF_SIZE)
    for summary, values, combine in (
        (low, points, np.minimum),
        (high, points, np.maximum),
        (top, priority, np.maximum),
    ):
        summary[leaves : leaves + len(firsts)] = combine.reduceat(values, firsts)
        width = leaves
        while width > 1:
            below = summary[width : 2 * width]
            summary[width // 2 : width] = combine(below[::2], below[1::2])
            width //= 2
    stack = np.empty(2 * leaves.bit_length(), np.int64)
    return _Boxes(low, high, top, as_floats(points), priority, stack), sites


@borrowing_kernel
def _dispatch(
    boxes: _Boxes, service: Floats, free: Heap, location: Floats, order: Ints, owner: Ints
) -> None:
    """Fill `order` and `owner`. `free` holds each vehicle by the time at which it is free."""
    others = len(free.item) - 1
    for step in range(len(order)):
        time, vehicle = free.key[0], free.item[0]
        point, length = _take_cheapest(boxes, location[vehicle])
        order[step], owner[step] = point, vehicle
        for axis in range(location.shape[1]):
            location[vehicle, axis] = boxes.points[point, axis]
        heap_drop_least(free, others)
        heap_push(free, others, time + length + service[point], vehicle)


@borrowing_kernel
def _gap(low: Floats, high: Floats, origin: Floats) -> float:
    """Return the distance from `origin` to a box."""
    total = 0.0
    for axis in range(len(origin)):
        total += max(low[axis] - origin[axis], origin[axis] - high[axis], 0.0) ** 2
    return math.sqrt(total)


@borrowing_kernel
def _take_cheapest(boxes: _Boxes, origin: Floats) -> tuple[int, float]:
    """Remove the point of least distance per priority; return it and its distance."""
    low, high, top, points, priority, stack = boxes
    leaves = len(top) // 2
    cheapest, least = -1, math.inf
    stack[0], height = 1, 1
    while height:
        height -= 1
        box = stack[height]
        if top[box] == 0 or _gap(low[box], high[box], origin) / top[box] >= least:
            continue
        if box < leaves:
            left, right = 2 * box, 2 * box + 1
            if _gap(low[left], high[left], origin) < _gap(low[right], high[right], origin):
                left, right = right, left
            stack[height], stack[height + 1] = left, right
            height += 2
            continue
        first = (box - leaves) * _LEAF_SIZE
        for point in range(first, min(first + _LEAF_SIZE, len(points))):
            cost = _gap(points[point], points[point], origin) / priority[point]
            if priority[point] > 0 and cost < least:
                cheapest, least = point, cost
    length, priority[cheapest] = least * priority[cheapest], 0.0
    box, first = leaves + cheapest // _LEAF_SIZE, cheapest - cheapest % _LEAF_SIZE
    top[box] = 0.0
    for point in range(first, min(first + _LEAF_SIZE, len(points))):
        top[box] = max(top[box], priority[point])
    while box > 1:
        box //= 2
        top[box] = max(top[2 * box], top[2 * box + 1])
    return cheapest, length
