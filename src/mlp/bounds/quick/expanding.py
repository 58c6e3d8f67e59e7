"""The expanding-search bound on trees. The proofs are in docs/algorithms/exact.md.

To serve a stop, a vehicle has crossed twice every edge opened so far, except those above that
stop. So latency ≥ 2E − Σ weight × depth, where E is the cost of the best expanding search.
"""

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import lowered, rounding_margin
from mlp.core.margins import operation_count
from mlp.core.problem import Problem
from mlp.trees.horn import expanding_search
from mlp.trees.skeleton import Skeleton, vehicle_skeleton

# Horn's rule compares rounded ratios, and 2E − Σ weight × depth may be a third of its terms.
HORN_ERROR_FACTOR = 8
_COVERAGES = 1 << 14  # The points at which the bound for several vehicles is evaluated.
_MAX_BALLS = 12
_BALL_NODES = 300_000  # The most nodes that the trees for all balls may have together.


def expanding_search_bound(problem: Problem) -> float:
    """Bound the latency on `problem.tree` in O(n log n); 0 unless all vehicles start together."""
    tree = problem.tree
    if tree is None or tree.place[problem.start].any():
        return 0.0
    return skeleton_bound(problem, vehicle_skeleton(problem)) * (1 - tree.distortion)


def skeleton_bound(problem: Problem, skeleton: Skeleton, radii: Floats | None = None) -> float:
    """Bound the latency, given that no distance is less than on `skeleton`, rooted at all starts.

    `radii`, if given, tell how long after the first departure each site can be reached.
    """
    if not problem.stop_count:
        return 0.0
    operations = HORN_ERROR_FACTOR * operation_count(problem)
    vehicles = min(problem.vehicle_count, problem.stop_count)
    travel = 0.0
    if vehicles == 1:
        times = 2 * skeleton.expanding_search.opened - skeleton.depth
        travel = float((skeleton.weight * times).sum())
    if vehicles > 1 or radii is not None:
        stops = skeleton.stops
        reach = skeleton.depth[skeleton.node]
        if radii is not None:
            reach = np.maximum(reach, radii[stops] + problem.service[stops] / 2)
        error = rounding_margin(1.0, operations)
        integral = _coverage_integral(skeleton, vehicles, reach, problem.weight[stops], error)
        travel = max(travel, integral)
    waits = float(problem.available.min()) * (problem.total_weight + problem.return_weight)
    way_home = 2 * float(skeleton.length.sum()) * problem.return_weight
    return lowered(travel + skeleton.service_cost + waits + way_home, operations)


def _coverage_integral(
    skeleton: Skeleton, vehicles: int, reach: Floats, weight: Floats, error: float
) -> float:
    """Integrate, over x, a bound on the time at which stops of weight x have been served.

    That time rises with x, so taking each interval's left end keeps the sum below the integral.
    """
    order = np.argsort(reach)
    reach, within = reach[order], np.cumsum(weight[order])
    step = float(within[-1]) / _COVERAGES
    coverage = np.arange(_COVERAGES) * step * (1 - error)
    time = reach[np.searchsorted(within, coverage)]
    balls = int(np.clip(_BALL_NODES // len(skeleton.parent), 1, _MAX_BALLS))
    depths = np.sort(skeleton.depth)
    radii = depths[np.arange(balls) * len(depths) // balls]
    for radius in np.union1d(radii, depths[1 : min(2, balls)]):
        beyond = _time_beyond(skeleton, float(radius), vehicles, coverage, error)
        time = np.maximum(time, np.where(beyond > 0, radius + beyond, 0.0))
    return float(time.sum()) * step


def _time_beyond(
    skeleton: Skeleton, radius: float, vehicles: int, coverage: Floats, error: float
) -> Floats:
    """Bound the time that some vehicle spends farther than `radius` from the root.

    The vehicles cross twice every edge that they open, but for those on their ways back.
    """
    length, search = skeleton.length, skeleton.expanding_search
    if radius > 0:
        length = np.clip(skeleton.depth * (1 - error) - radius, 0.0, length)
        search = expanding_search(skeleton.parent, length, skeleton.weight)
    opened = _convex_curve(search.weight, search.time, coverage) * (1 - error)
    chains = np.zeros(len(length))
    split_into_chains(skeleton.parent, length, chains)
    ways_back = float(np.sort(chains)[-vehicles:].sum()) * (1 + error)
    return np.maximum(opened, 2 * opened - ways_back) / vehicles


def _convex_curve(weight: Floats, time: Floats, coverage: Floats) -> Floats:
    """Interpolate `time` over `weight`, taking the least time where weights are equal."""
    after = np.searchsorted(weight, coverage).clip(max=len(weight) - 1)
    before = np.maximum(after - 1, 0)
    span = weight[after] - weight[before]
    share = np.divide(coverage - weight[before], span, out=np.zeros(len(span)), where=span > 0)
    return as_floats(time[before] + share * (time[after] - time[before]))


@borrowing_kernel
def split_into_chains(parent: Ints, length: Floats, chains: Floats) -> None:
    """Let each node continue its longest chain. The k longest cover most that k root paths can."""
    for node in range(len(parent) - 1, 0, -1):
        chain, rival = chains[node] + length[node], chains[parent[node]]
        chains[parent[node]], chains[node] = max(chain, rival), min(chain, rival)
