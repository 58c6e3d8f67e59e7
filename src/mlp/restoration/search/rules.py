"""What the search reads and never changes: distances, limits, and which spots belong together."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from _minlatency.jit import borrowing_kernel, inlined
from mlp.bounds.quick.neighbours import find_neighbours
from mlp.core.features import LIMITS
from mlp.core.problem import Problem
from mlp.core.tasks import SLICE_WORK, Steps
from mlp.networks.ancestors import Ancestors, common_ancestor, index_ancestors
from mlp.networks.graph import GraphNetwork
from mlp.networks.points import PointNetwork, point_distance
from mlp.restoration.sidney import likely_tree
from mlp.search.sizes import MAX_TABLE_SITES, affords_table

_NEAREST = 6


class FarLegs(NamedTuple):
    """Distances without a table: between points if there are any, and else in a tree."""

    at: Ints  # Each site's point, or its place.
    ancestors: Ancestors
    points: Floats
    metric: int
    rounding: int


class Rules(NamedTuple):
    """The problem. Arrays go by site, or by **crew**: one of the vehicles that the search uses."""

    table: Floats  # Empty if `far` gives the distances.
    far: FarLegs
    symmetric: bool
    service: Floats
    tw_early: Floats
    tw_late: Floats
    demand: Floats
    available: Floats
    shift_end: Floats
    capacity: Floats
    end: Ints
    kind: Ints
    may_serve: Bools  # [kind, site]
    limited: bool
    return_weight: float
    distance_cost: float
    # Spot s is near to associate[first[s] : first[s + 1]], or is their parent or child.
    first: Ints
    associate: Ints


@inlined
def leg(rules: Rules, source: int, target: int) -> float:
    """Return the distance between two sites."""
    if len(rules.table):
        return float(rules.table[source, target])
    return _far_leg(rules.far, source, target)


@borrowing_kernel
def _far_leg(far: FarLegs, source: int, target: int) -> float:
    one, other = far.at[source], far.at[target]
    if len(far.points):
        return point_distance(far.points, far.metric, far.rounding, one, other)
    depth = far.ancestors.depth
    return float(depth[one] + depth[other] - 2 * depth[common_ancestor(far.ancestors, one, other)])


def distance_work(problem: Problem) -> float:
    """Estimate the work until the search has its distances; inf if they would not fit."""
    sites, network = len(problem.node), problem.network
    if affords_table(problem) or not isinstance(network, GraphNetwork) or problem.tree is not None:
        return 0.0
    return network.table_work(sites) if sites <= MAX_TABLE_SITES else np.inf


def rules_of(problem: Problem, vehicles: Ints) -> Steps[Rules]:
    """Gather the arrays, with these vehicles as the crews."""
    table, far = yield from _distances(problem)
    first, associate = _associates(problem, table)
    return Rules(
        table,
        far,
        problem.network.symmetric,
        service=problem.service,
        tw_early=problem.tw_early,
        tw_late=problem.tw_late,
        demand=problem.demand,
        available=problem.available[vehicles],
        shift_end=problem.shift_end[vehicles],
        capacity=problem.capacity[vehicles],
        end=problem.end[vehicles],
        kind=problem.vehicle_kind[vehicles],
        may_serve=np.ascontiguousarray(problem.may_serve),
        limited=bool(problem.features & LIMITS),
        return_weight=float(problem.return_weight),
        distance_cost=float(problem.distance_cost),
        first=first,
        associate=associate,
    )


def _distances(problem: Problem) -> Steps[tuple[Floats, FarLegs]]:
    network, node, nothing = problem.network, problem.node, np.zeros((0, 0))
    far = FarLegs(node, index_ancestors(np.array([-1]), np.zeros(1)), nothing, 0, 0)
    if affords_table(problem):
        return problem.matrix, far
    if isinstance(network, PointNetwork):
        return nothing, FarLegs(
            node, far.ancestors, network.points, network.metric, network.rounding
        )
    if not isinstance(network, GraphNetwork):
        return problem.matrix, far
    if problem.tree is not None:
        return nothing, far._replace(at=problem.tree.place, ancestors=problem.tree.ancestors)
    table, row_work = np.empty((len(node), len(node))), network.table_work(1)
    rows = int(SLICE_WORK / row_work) + 1
    for row in range(0, len(node), rows):
        table[row : row + rows] = network.table(node[row : row + rows], node)
        yield rows * row_work
    return table, far


def _associates(problem: Problem, table: Floats) -> tuple[Ints, Ints]:
    stops, size = problem.stops, problem.stop_count + 1
    if 0 < len(table) <= MAX_TABLE_SITES:
        count = min(_NEAREST + 1, len(stops))
        near = 1 + np.argpartition(table[1:size, 1:size], count - 1)[:, :count]
        pairs = np.array([np.repeat(stops, count), near.ravel()])
    else:
        links = find_neighbours(problem).links
        pairs = np.array([links.source, links.target])
    pairs = np.hstack([pairs, [stops, likely_tree(problem).parent[1:]]])
    pairs = pairs[:, (pairs.min(axis=0) > 0) & (pairs.max(axis=0) < size) & (pairs[0] != pairs[1])]
    spot, associate = np.unique(np.hstack([pairs, pairs[::-1]]), axis=1)
    return as_ints(np.searchsorted(spot, np.arange(size + 1))), as_ints(associate)
