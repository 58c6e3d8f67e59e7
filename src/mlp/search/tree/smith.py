"""First routes on a tree, in near-linear time.

Among depth-first routes the best takes subtrees in order of length per weight: Smith's rule.
It cannot leave a light branch for later. Horn's rule can, but it ignores the way back. So we also
cut Horn's order into a few *rounds*, sweep the tree to and fro once for each, and keep the best.
"""

from functools import partial

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from mlp.core.problem import Problem, Routes
from mlp.networks.ancestors import Ancestors, index_ancestors, tree_legs
from mlp.search.construct.greedy import split_by_vehicle
from mlp.trees.skeleton import Skeleton, vehicle_skeleton

_ROUNDS = (2, 3, 5, 8, 14, 30, 100, 1000)
_MAX_OWN_SKELETONS = 200
_MAX_SWEPT_PLACES = 20_000_000  # Vehicles × places, if each vehicle is to get its own skeleton.


def smith_routes(problem: Problem) -> Routes:
    """Return routes on `problem.tree`; for one vehicle, no depth-first route is better."""
    assert problem.tree is not None
    vehicles = problem.vehicle_count
    if vehicles == 1:
        return [_route(problem, vehicle_skeleton(problem))]
    owner = _territories(problem)
    sweeps = vehicles * len(problem.tree.parent)
    afford_own = vehicles <= _MAX_OWN_SKELETONS and sweeps <= _MAX_SWEPT_PLACES
    stops = problem.stops if afford_own else _route(problem, vehicle_skeleton(problem))
    routes = split_by_vehicle(stops, owner[stops - 1], vehicles)
    if afford_own:
        return [_route(problem, vehicle_skeleton(problem, v, own)) for v, own in enumerate(routes)]
    return routes


def _territories(problem: Problem) -> Ints:
    """Give each vehicle a run of the stops in preorder, with a fair share of length and weight."""
    assert problem.tree is not None
    place, stops, skeleton = problem.tree.place, problem.stops, vehicle_skeleton(problem)
    order = np.lexsort((skeleton.node, place[stops]))
    by_node = np.argsort(skeleton.node)
    length = np.empty(len(stops))
    length[by_node] = np.diff(np.cumsum(skeleton.length)[skeleton.node[by_node]], prepend=0.0)
    load = (_shares(length) + _shares(problem.weight[stops]))[order] / 2
    fleet = np.argsort(place[problem.start], kind="stable")
    capacity = _shares(_working_times(problem.available, 2 * float(length.sum())))[fleet]
    rank = np.searchsorted(np.cumsum(capacity)[:-1], np.cumsum(load) - load / 2, side="right")
    owner = np.empty(len(stops), np.int64)
    owner[order] = fleet[rank]
    return owner


def _shares(amounts: Floats) -> Floats:
    total = float(amounts.sum())
    return amounts / total if total > 0 else np.ones(len(amounts)) / max(len(amounts), 1)


def _working_times(available: Floats, work: float) -> Floats:
    """Share `work` so that all the vehicles that take part finish together."""
    waits = available - available.min()
    finish = ((work + np.cumsum(np.sort(waits))) / np.arange(1, len(waits) + 1)).min()
    return as_floats(np.maximum(finish - waits, 0.0) if finish > 0 else waits == 0)


def _route(problem: Problem, skeleton: Skeleton) -> Ints:
    """Return the sites of a skeleton's stops in a good order."""
    parent, is_stop = skeleton.parent, skeleton.is_stop
    by_smith = depth_first(parent, skeleton.length, skeleton.weight)
    best = by_smith[is_stop[by_smith]]
    if len(best) < 3:
        return skeleton.route(best)
    ancestors = index_ancestors(parent, skeleton.depth)
    latency = partial(order_latency, skeleton, ancestors, problem.return_weight)
    length, _, size = _subtree_sums(parent, skeleton.length, skeleton.weight)
    sweep = _preorder(parent, size, length)  # With long subtrees last, it ends far away.
    sweep = sweep[is_stop[sweep]]
    opened = skeleton.expanding_search.opened[sweep]
    least, previous = latency(best), np.inf
    for rounds in _ROUNDS:
        order = _to_and_fro(sweep, np.ceil(opened / opened.max() * rounds))
        if (cost := latency(order)) < least:
            best, least = order, cost
        if cost > previous:
            break
        previous = cost
    return skeleton.route(best)


def order_latency(tree: Skeleton, ancestors: Ancestors, return_weight: float, order: Ints) -> float:
    """Price an order of the nodes, without the sort that turns it into a route."""
    times = np.cumsum(tree_legs(ancestors, np.append(0, order), np.append(order, 0)))
    return float((tree.weight[order] * times[:-1]).sum() + return_weight * times[-1])


def _to_and_fro(sweep: Ints, rounds: Floats) -> Ints:
    """Take the rounds, counted from 1, alternately in the order of `sweep` and against it."""
    numbers = np.maximum(rounds, 1).astype(np.int16)  # numpy sorts this type in linear time.
    parts = np.split(sweep[np.argsort(numbers, kind="stable")], np.cumsum(np.bincount(numbers)))
    parts = [part for part in parts if len(part)]
    parts[1::2] = [part[::-1] for part in parts[1::2]]
    return np.concatenate(parts)


def depth_first(parent: Ints, length: Floats, weight: Floats) -> Ints:
    """List a tree with parent[v] < v depth-first, taking subtrees by Smith's rule."""
    length, weight, size = _subtree_sums(parent, length, weight)
    pace = np.divide(length, weight, out=np.full(len(parent), np.inf), where=weight > 0)
    return _preorder(parent, size, pace)


def _subtree_sums(parent: Ints, length: Floats, weight: Floats) -> tuple[Floats, Floats, Ints]:
    sums = length.copy(), weight.copy(), np.ones(len(parent), np.int64)
    _add_upwards(parent, *sums)
    return sums


def _preorder(parent: Ints, size: Ints, key: Floats) -> Ints:
    """List the nodes depth-first, taking siblings by rising `key`."""
    place = np.zeros(len(parent), np.int64)
    _place_subtrees(parent, size, np.argsort(key), np.ones(len(parent), np.int64), place)
    order = np.empty(len(parent), np.int64)
    order[place] = np.arange(len(parent))
    return order


@borrowing_kernel
def _add_upwards(parent: Ints, length: Floats, weight: Floats, size: Ints) -> None:
    for node in range(len(parent) - 1, 0, -1):
        length[parent[node]] += length[node]
        weight[parent[node]] += weight[node]
        size[parent[node]] += size[node]


@borrowing_kernel
def _place_subtrees(parent: Ints, size: Ints, by_key: Ints, filled: Ints, place: Ints) -> None:
    """Place each subtree after its parent and the siblings before it in `by_key`."""
    for rank in range(len(by_key)):
        node = by_key[rank]
        if node:
            place[node] = filled[parent[node]]
            filled[parent[node]] += size[node]
    for node in range(1, len(parent)):
        place[node] += place[parent[node]]
