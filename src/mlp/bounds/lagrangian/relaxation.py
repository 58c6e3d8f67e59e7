"""The relaxation L(λ, μ) of the package's docstring: its costs, value and subgradient.

A **vertex** is a stop (0 … n − 1), then a **departure** for each kind of vehicle, then a **home**,
where routes end. The multipliers are one array: the prizes λ, then the cut multipliers μ.

A cost c on travel is c more weight waiting on every leg. That also charges service and the wait
for a vehicle, so each vertex gives its part back as a **rebate**.
"""

import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import OPTIMALITY_GAP, rounding_margin
from mlp.bounds.lagrangian.clusters import Clusters, linkage_clusters, nest
from mlp.bounds.lagrangian.grid import highest_level, weight_ranges
from mlp.bounds.limits import most_loads
from mlp.core.features import PENALTY
from mlp.core.problem import NOWHERE, Problem, Routes

_CALL_WORK = 35e-6  # What Python adds to an evaluation.
_REDUCE_WORK = 0.6e-9  # For each pair of vertices, as is the next.
_SETUP_WORK = 80e-9


class Costs(NamedTuple):
    """What paths pay under the current multipliers."""

    length: Floats  # [later vertex, earlier vertex]: the true length d; inf if forbidden.
    reduced: Floats  # Likewise, the reduced length d'.
    weight: Floats  # For each vertex, as are the next two; 0 but at stops.
    prize: Floats  # With the rebate, which departures have too.
    step: Ints
    lightest: Floats  # For each level, the least weight waiting; inf if no set of stops has it.
    heaviest: Floats


class Path(NamedTuple):
    """A path from a departure to a home."""

    vertices: Ints
    level: int  # Of its first leg.


@dataclass(frozen=True)
class Evaluation:
    """The relaxation's optimum at some multipliers."""

    multipliers: Floats
    value: float  # inf if no path is left.
    subgradient: Floats  # A subgradient.
    cheapest: Floats  # For each kind of vehicle, what it adds to the value.
    paths: list[Path]


@borrowing_kernel
def leg_cost(reduced: float, lightest: float, heaviest: float) -> float:
    """Return a leg's least cost for any weight waiting in the range. `reduced` may be negative."""
    low, high = reduced * lightest, reduced * heaviest
    return low if low < high else high


class Relaxation:
    """A problem in terms of vertices, with the costs at the multipliers last set."""

    def __init__(self, problem: Problem, step: Ints, *, by_level: bool = True) -> None:
        """Without `by_level`, the paths will be found by other means than `costs`."""
        self.problem = problem
        self.stop_count = count = problem.stop_count
        # Whether the paths are those of one vehicle that begins with every stop waiting.
        self.one_vehicle = (
            by_level and problem.vehicle_count == 1 and PENALTY not in problem.features
        )
        self.kind_of_vehicle = problem.vehicle_kind
        _, kinds, fleet = np.unique(problem.vehicle_kind, return_index=True, return_counts=True)
        self.fleet = np.minimum(fleet, count)  # For each kind, the vehicles that could be used.
        self.vehicles = kinds  # One of each kind.
        skilled = problem.may_serve[:, problem.stops]
        homes, home_of_kind = _homes(problem.end[kinds], skilled)
        self.first_home = count + len(kinds)
        self.home_count = len(homes)
        self.vertex_count = self.first_home + self.home_count
        self.home = self.first_home + home_of_kind  # For each kind of vehicle, a vertex.
        self.travel = _travel(problem, kinds, skilled, homes)  # [later vertex, earlier vertex]
        self.length = self.travel + self.by_vertex(problem.service)[:, None]
        self.length[:, count : self.first_home] += problem.available[kinds]
        self.weight = self.by_vertex(problem.weight)
        self.demand = self.by_vertex(problem.demand)
        self.capacity = most_loads(problem)[kinds]  # For each kind; inf if it cannot bind.
        self.penalty = problem.penalty[problem.stops]
        self._rebate = problem.distance_cost * self.by_vertex(problem.service)
        self._rebate[count : self.first_home] = problem.distance_cost * problem.available[kinds]
        sets = linkage_clusters(problem) if self.one_vehicle else []
        self.clusters = nest(sets, self.weight, self.vertex_count)
        self.costs = self._costs_on(step)
        self.work = _CALL_WORK + self.one_vehicle * _REDUCE_WORK * self.length.size  # Of `set`.
        self.setup_work = _SETUP_WORK * self.length.size

    def by_vertex(self, by_site: Floats) -> Floats:
        """Return the stops' values, and 0 for the other vertices."""
        return np.pad(by_site[self.problem.stops], (0, self.vertex_count - self.stop_count))

    def on_paths_to(self, home: int) -> Bools:
        """Tell which stops and departures a path to this home may have."""
        wanted = np.zeros(self.vertex_count, bool)
        wanted[self.stop_count : self.first_home] = self.home == home
        kind = np.argmax(self.home == home)
        wanted[: self.stop_count] = self.problem.may_serve[kind, self.problem.stops]
        return wanted

    def _costs_on(self, step: Ints) -> Costs:
        lightest, heaviest = weight_ranges(self.weight[: self.stop_count], step)
        levels = 1 + highest_level(step, self.demand[: self.stop_count], self.capacity.max())
        always_waiting = self.problem.return_weight + self.problem.distance_cost
        return Costs(
            length=self.length,
            reduced=self.length.copy(),
            weight=self.weight,
            prize=self._rebate.copy(),
            step=np.pad(step, (0, self.vertex_count - self.stop_count)),
            lightest=lightest[:levels] + always_waiting,
            heaviest=heaviest[:levels] + always_waiting,
        )

    def regrid(self, step: Ints) -> None:
        """Move to another grid. Multipliers keep their meaning."""
        self.costs = self._costs_on(step)

    @property
    def max_level(self) -> int:
        """The level of all stops together, or the most that a vehicle can carry."""
        return len(self.costs.lightest) - 1

    @property
    def exact_grid(self) -> bool:
        """Whether each level stands for one weight, up to rounding."""
        low, high = self.costs.lightest, self.costs.heaviest
        return bool(np.all(high <= low * (1 + OPTIMALITY_GAP)))

    def set(self, multipliers: Floats) -> None:
        """Make `costs` those of `multipliers`."""
        stops = slice(self.stop_count)
        self.costs.prize[stops] = multipliers[stops] + self._rebate[stops]
        if len(cut_multipliers := multipliers[self.stop_count :]):
            scratch = np.zeros((2, len(cut_multipliers) + 1))
            _reduce_lengths(self.costs, self.clusters, cut_multipliers, scratch)

    def evaluation(self, multipliers: Floats, cheapest: Floats, paths: list[Path]) -> Evaluation:
        """Add up the bound, given the paths of the kinds of vehicle that leave."""
        count = self.stop_count
        served = multipliers[:count] < self.penalty  # Any other stop is left out, at its penalty.
        subgradient = np.concatenate([served.astype(float), self.clusters.constant])
        value = float((subgradient * multipliers).sum() + (self.fleet * cheapest).sum())
        value += float(self.penalty[~served].sum())
        for vertices, level in paths:
            copies = self.fleet[vertices[0] - count]
            _add_to_subgradient(self.costs, self.clusters, vertices, level, copies, subgradient)
        return Evaluation(multipliers, value, subgradient, cheapest, paths)

    def margin(self, evaluation: Evaluation, objective: float) -> float:
        """Bound the rounding errors in the relaxed cost of any routes no worse than `objective`.

        Float sums are monotone, so a computed optimum is at most the computed cost of those routes,
        whose terms are their own legs, each prize twice, and the cut multipliers at each stop.
        """
        prizes, cut_multipliers = np.split(evaluation.multipliers, [self.stop_count])
        all_waiting = float(self.costs.heaviest.max())
        paths = np.abs(self.fleet * evaluation.cheapest).sum()
        magnitude = objective + 2 * np.abs(prizes).sum() + paths
        magnitude += 4 * all_waiting * (cut_multipliers * self.clusters.size).sum()
        magnitude += 2 * self._rebate.sum() * self.fleet.max()
        magnitude += sys.float_info.min  # Below this, errors no longer shrink with the terms.
        return rounding_margin(float(magnitude), 4 * self.vertex_count)

    def overloads(self, paths: list[Path]) -> bool:
        """Tell whether any of the paths carries more than its vehicle can."""
        return np.isfinite(self.capacity).any().item() and any(
            self.demand[vertices].sum() > self.capacity[vertices[0] - self.stop_count]
            for vertices, _ in paths
        )

    def routes(self, paths: list[Ints]) -> Routes:
        """Hand paths that serve each stop once to vehicles of their kinds."""
        routes = [np.zeros(0, np.int64)] * self.problem.vehicle_count
        idle = np.ones(len(routes), bool)
        for vertices in paths:
            vehicle = int(np.argmax(idle & (self.kind_of_vehicle == vertices[0] - self.stop_count)))
            routes[vehicle], idle[vehicle] = vertices[1:-1] + 1, False
        return routes


def _homes(end: Ints, skilled: Bools) -> tuple[Ints, Ints]:
    """Give a home to each end and set of skills. Return a kind for each home, and their homes."""
    alike = np.column_stack([end, skilled])
    _, kinds, home = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    return kinds, home.ravel()


def _travel(problem: Problem, vehicles: Ints, skilled: Bools, homes: Ints) -> Floats:
    """Return the length of each leg, as [later vertex, earlier vertex]."""
    count, stops = problem.stop_count, problem.stops
    first_home, end = count + len(vehicles), problem.end[vehicles[homes]]
    travel = np.full((first_home + len(homes),) * 2, np.inf)
    sources = np.concatenate([stops, problem.start[vehicles]])
    travel[:count, :first_home] = problem.matrix[np.ix_(sources, stops)].T
    travel[first_home:, :count] = np.where(end == NOWHERE, 0, problem.matrix[np.ix_(stops, end)]).T
    travel[:count, count:first_home][~skilled.T] = np.inf
    travel[first_home:, :count][~skilled[homes]] = np.inf
    np.fill_diagonal(travel, np.inf)
    return travel


@borrowing_kernel
def _reduce_lengths(costs: Costs, clusters: Clusters, mu: Floats, scratch: Floats) -> None:
    """Find d': a leg to j earns μ of each cluster that it enters, and pays j's share of each."""
    around, per_weight = scratch[0], scratch[1]  # Sums over a cluster and all that contain it.
    for cluster in range(len(mu) - 1, -1, -1):
        parent = clusters.parent[cluster]
        around[cluster] = around[parent] + mu[cluster]
        per_weight[cluster] = per_weight[parent] + mu[cluster] / clusters.weight[cluster]
    for later in range(len(costs.length)):
        shared = clusters.shared[later]
        change = costs.weight[later] * per_weight[shared[later]] - around[shared[later]]
        for earlier in range(len(costs.length)):
            shift = change + around[np.uint32(shared[earlier])]
            costs.reduced[later, earlier] = costs.length[later, earlier] + shift


@borrowing_kernel
def _add_to_subgradient(
    costs: Costs, clusters: Clusters, vertices: Ints, level: int, copies: int, subgradient: Floats
) -> None:
    """Add to `subgradient` how the path's cost changes with each multiplier."""
    none = len(clusters.parent)
    first_cut = len(subgradient) - none
    for position in range(1, len(vertices) - 1):
        earlier, later = vertices[position - 1], vertices[position]
        subgradient[later] -= copies
        negative = costs.reduced[later, earlier] < 0
        cluster = np.int64(clusters.shared[later, later])
        while cluster != none:
            waiting = costs.heaviest[level] if negative else costs.lightest[level]
            enters = cluster < clusters.shared[later, earlier]
            share = costs.weight[later] / clusters.weight[cluster]
            subgradient[first_cut + cluster] += waiting * (share - enters)
            cluster = clusters.parent[cluster]
        level -= costs.step[later]
