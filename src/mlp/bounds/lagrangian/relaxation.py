"""The relaxed problem: paths may skip or repeat stops, and earn a prize at each visit.

A **place** is a stop (0 … n − 1), then a **departure** (one for each kind of vehicle, that is, for
each start and time available), then a **home**, where routes end. A leg costs its length, with
the service at its end, times the **rate**: the weight waiting, plus 1 on closed routes.

The **multipliers** are a prize for each stop and a toll of at least 0 for each cluster cut. For any
of them, the prizes, the cuts' constants and each vehicle's cheapest path add up to a lower bound.
"""

import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from _minlatency.rounding import OPTIMALITY_GAP, rounding_margin
from mlp.bounds.lagrangian.clusters import Clusters, find_clusters, nest
from mlp.bounds.lagrangian.grid import make_grid
from mlp.core.problem import Problem, Routes

_CALL_WORK = 35e-6  # What Python adds to an evaluation.
_PRICE_WORK = 0.6e-9  # For each pair of places, as is the next.
_SETUP_WORK = 80e-9


class Costs(NamedTuple):
    """What paths pay under the current multipliers."""

    price: Floats  # [later place, earlier place]: a leg's length with tolls; inf if forbidden.
    prize: Floats  # For each place; 0 but at stops.
    step: Ints  # For each place; 0 but at stops.
    low_rate: Floats  # For each level, the least rate; inf if no set of stops has that level.
    high_rate: Floats


class Path(NamedTuple):
    """A path from a departure to a home."""

    places: Ints
    level: int  # Of its first leg.


@dataclass(frozen=True)
class Evaluation:
    """The relaxation's optimum at some multipliers."""

    multipliers: Floats
    value: float  # inf if no path is left.
    slope: Floats  # A supergradient.
    cheapest: Floats  # For each kind of vehicle, what it adds to the value.
    paths: list[Path]


@borrowing_kernel
def leg_cost(price: float, low_rate: float, high_rate: float) -> float:
    """Return a leg's least cost at any rate in the range. Tolls can make prices negative."""
    low, high = price * low_rate, price * high_rate
    return low if low < high else high


class Relaxation:
    """A problem in terms of places, with the costs at the multipliers last set."""

    def __init__(self, problem: Problem, step: Ints) -> None:
        self.problem = problem
        self.stop_count = count = problem.stop_count
        self.alone = problem.vehicle_count == 1
        self.kind_of_vehicle = problem.vehicle_kind
        _, kinds, fleet = np.unique(problem.vehicle_kind, return_index=True, return_counts=True)
        self.fleet = np.minimum(fleet, count)  # For each kind, the vehicles that could be used.
        start = problem.start[kinds]
        home_site, home_of_kind = np.unique(start * problem.returns, return_inverse=True)
        self.first_home = count + len(kinds)
        self.home_count = len(home_site)
        self.place_count = self.first_home + self.home_count
        self.home = self.first_home + home_of_kind  # For each kind of vehicle, a place.
        self.length = _leg_lengths(problem, start, problem.available[kinds], home_site)
        self.weight = np.zeros(self.place_count)
        self.weight[:count] = problem.weight[problem.stops]
        self.clusters = self._clusters()
        self.costs = self._costs_on(step)
        self.work = _CALL_WORK + self.alone * _PRICE_WORK * self.length.size  # Of `set`.
        self.setup_work = _SETUP_WORK * self.length.size

    def _clusters(self) -> Clusters:
        weight = self.weight[: self.stop_count]
        if not self.alone:
            return nest([], weight, self.place_count)
        sites = np.append(self.problem.stops, 0)
        return find_clusters(self.problem.matrix[np.ix_(sites, sites)], weight, self.place_count)

    def _costs_on(self, step: Ints) -> Costs:
        grid = make_grid(self.weight[: self.stop_count], step)
        return Costs(
            price=self.length.copy(),
            prize=np.zeros(self.place_count),
            step=np.pad(step, (0, self.place_count - self.stop_count)),
            low_rate=grid.lightest + self.problem.return_weight,
            high_rate=grid.heaviest + self.problem.return_weight,
        )

    def regrid(self, step: Ints) -> None:
        """Move to another grid. Multipliers keep their meaning."""
        self.costs = self._costs_on(step)

    @property
    def top_level(self) -> int:
        """The level of all stops together."""
        return len(self.costs.low_rate) - 1

    @property
    def exact_grid(self) -> bool:
        """Whether each level stands for one weight, up to rounding."""
        low, high = self.costs.low_rate, self.costs.high_rate
        return bool(np.all(high <= low * (1 + OPTIMALITY_GAP)))

    def set(self, multipliers: Floats) -> None:
        """Make `costs` those of `multipliers`."""
        self.costs.prize[: self.stop_count] = multipliers[: self.stop_count]
        if len(tolls := multipliers[self.stop_count :]):
            scratch = np.zeros((2, len(tolls) + 1))
            _add_tolls(self.length, self.weight, self.clusters, tolls, scratch, self.costs.price)

    def evaluation(self, multipliers: Floats, cheapest: Floats, paths: list[Path]) -> Evaluation:
        """Add up the bound, given the paths of the kinds of vehicle that leave."""
        count = self.stop_count
        slope = np.concatenate([np.ones(count), self.clusters.constant])
        value = float((slope * multipliers).sum() + (self.fleet * cheapest).sum())
        for places, level in paths:
            copies = self.fleet[places[0] - count]
            _charge_path(self.costs, self.weight, self.clusters, places, level, copies, slope)
        return Evaluation(multipliers, value, slope, cheapest, paths)

    def margin(self, evaluation: Evaluation, latency: float) -> float:
        """Bound the rounding errors in the relaxed cost of any routes no worse than `latency`.

        Float sums are monotone, so a computed optimum is at most the computed cost of those routes,
        whose terms are their own legs, each prize twice, and the tolls at each stop.
        """
        prizes, tolls = np.split(evaluation.multipliers, [self.stop_count])
        top_rate = float(self.costs.high_rate[-1])
        magnitude = (
            latency + 2 * np.abs(prizes).sum() + np.abs(self.fleet * evaluation.cheapest).sum()
        )
        magnitude += 4 * top_rate * (tolls * self.clusters.size).sum()
        magnitude += sys.float_info.min  # Below this, errors no longer shrink with the terms.
        return rounding_margin(float(magnitude), 4 * self.place_count)

    def routes(self, paths: list[Ints]) -> Routes:
        """Hand paths that serve each stop once to vehicles of their kinds."""
        routes = [np.zeros(0, np.int64)] * self.problem.vehicle_count
        idle = np.ones(len(routes), bool)
        for places in paths:
            vehicle = int(np.argmax(idle & (self.kind_of_vehicle == places[0] - self.stop_count)))
            routes[vehicle], idle[vehicle] = places[1:-1] + 1, False
        return routes


def _leg_lengths(problem: Problem, start: Ints, available: Floats, home: Ints) -> Floats:
    """Return the time that each leg takes, as [later place, earlier place]."""
    count, stops = problem.stop_count, problem.stops
    first_home = count + len(start)
    length = np.full((first_home + len(home),) * 2, np.inf)
    to_stops = problem.matrix[np.ix_(np.concatenate([stops, start]), stops)]
    length[:count, :first_home] = (to_stops + problem.service[stops]).T
    length[:count, count:first_home] += available
    length[first_home:, :count] = problem.matrix[np.ix_(stops, home)].T if problem.returns else 0
    np.fill_diagonal(length, np.inf)
    return length


@borrowing_kernel
def _add_tolls(
    length: Floats,
    weight: Floats,
    clusters: Clusters,
    tolls: Floats,
    scratch: Floats,
    price: Floats,
) -> None:
    """A leg to j earns the toll of each cluster that it enters, and pays j's share of each."""
    around, per_weight = scratch[0], scratch[1]  # Sums over a cluster and all that contain it.
    for cluster in range(len(tolls) - 1, -1, -1):
        parent = clusters.parent[cluster]
        around[cluster] = around[parent] + tolls[cluster]
        per_weight[cluster] = per_weight[parent] + tolls[cluster] / clusters.weight[cluster]
    for later in range(len(length)):
        shared = clusters.shared[later]
        change = weight[later] * per_weight[shared[later]] - around[shared[later]]
        for earlier in range(len(length)):
            toll = change + around[np.uint32(shared[earlier])]
            price[later, earlier] = length[later, earlier] + toll


@borrowing_kernel
def _charge_path(
    costs: Costs,
    weight: Floats,
    clusters: Clusters,
    places: Ints,
    level: int,
    copies: int,
    slope: Floats,
) -> None:
    """Add to `slope` how the path's cost changes with each multiplier."""
    none = len(clusters.parent)
    first_toll = len(slope) - none
    for position in range(1, len(places) - 1):
        earlier, later = places[position - 1], places[position]
        slope[later] -= copies
        negative = costs.price[later, earlier] < 0
        rate = costs.high_rate[level] if negative else costs.low_rate[level]
        cluster = np.int64(clusters.shared[later, later])
        while cluster != none:
            enters = cluster < clusters.shared[later, earlier]
            slope[first_toll + cluster] += rate * (
                weight[later] / clusters.weight[cluster] - enters
            )
            cluster = clusters.parent[cluster]
        level -= costs.step[later]
