"""The one definition of what routes cost, and of which limits they break.

Searches and dynamic programs have faster forms of their own, which the tests hold to this one.
The arithmetic is that of the problem's arrays, so integer input is priced exactly.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints, Numbers
from mlp.core.features import (
    CAPACITY,
    DEMAND,
    PENALTY,
    SHIFT_END,
    SKILLS,
    TW_EARLY,
    TW_LATE,
    Feature,
)
from mlp.core.problem import Problem, Routes

LIMIT_TOLERANCE = 1e-9  # On floats, a plan may pass a limit by this share of it.

_MOST_TABULATED_SITES = 2_000  # Up to here, `most_objective` looks at every leg.
_CEILING_MARGIN = 1e-6  # Far more than rounding and the tolerance can add to an objective.


class ForbiddenLeg(NamedTuple):
    """A vehicle goes from one site to the next, though there is no way."""

    vehicle: int
    source: int
    target: int


class BrokenLimit(NamedTuple):
    """A limit is broken at a site. A stop that must be served and is not breaks `PENALTY`."""

    limit: Feature
    vehicle: int | None
    site: int
    reached: float = 0  # The time or the load ...
    allowed: float = 0  # ... and its limit.


@dataclass(frozen=True)
class Schedule:
    """What routes come to. Those that break a limit have the objective inf."""

    times: list[Numbers]  # For each vehicle, the time at which each of its services ends.
    arrivals: list[Numbers]  # The same for its arrivals: at each stop, and then at any end.
    loads: list[float]  # The demand that each vehicle serves.
    latency: float
    distance: float
    unassigned: Ints  # The stops that no route serves.
    charges: float  # The cost of the distance, and the penalties of those stops.
    breaches: list[ForbiddenLeg | BrokenLimit]  # By vehicle, the earliest first.

    @property
    def objective(self) -> float:
        """What `solve` minimises, and what every bound is about."""
        return math.inf if self.breaches else self.latency + self.charges


def schedule(problem: Problem, routes: Routes, speed: float = 1) -> Schedule:
    """Drive the routes. With a `speed`, the problem's times are not in units of length."""
    number = problem.weight.dtype.type
    times: list[Numbers] = [problem.weight[:0]] * len(routes)
    arrivals = times.copy()
    loads: list[float] = [0] * len(routes)
    latency = distance = number(0).item()
    breaches: list[ForbiddenLeg | BrokenLimit] = []
    paths = {vehicle: problem.path(vehicle, r) for vehicle, r in enumerate(routes) if len(r)}
    for (vehicle, path), legs in zip(paths.items(), _legs(problem, [*paths.values()]), strict=True):
        route, forbidden = routes[vehicle], np.isinf(legs)
        for leg in np.flatnonzero(forbidden).tolist():
            breaches.append(ForbiddenLeg(vehicle, int(path[leg]), int(path[leg + 1])))
        lengths = np.where(forbidden, 0, legs).astype(number)
        arrived, done = _clock(
            problem, vehicle, path[1:], lengths if speed == 1 else lengths / speed
        )
        weight = problem.weight[path[1:]] * (problem.outage is None)
        weight[len(route) :] = problem.return_weight
        latency += (done * weight).sum().item()
        distance += lengths.sum().item()
        times[vehicle], arrivals[vehicle] = done[: len(route)], arrived
        if DEMAND in problem.stop_values:
            loads[vehicle] = problem.demand[route].sum().item()
        breaches += _broken_limits(problem, vehicle, path, arrived[: len(route)], done[-1].item())
    if problem.outage is not None:
        repairs, done = repairs_in_turn(routes, times)
        brought_back = problem.outage.brought_back(repairs)[repairs].astype(number)
        latency += (done * brought_back).sum().item()
    unassigned, charges = left_out(problem, routes), problem.distance_cost * distance or 0
    if len(unassigned):
        required = np.isinf(problem.penalty[unassigned])
        breaches += [BrokenLimit(PENALTY, None, site) for site in unassigned[required].tolist()]
        charges += problem.penalty[unassigned[~required]].astype(number).sum().item()
    return Schedule(times, arrivals, loads, latency, distance, unassigned, charges, breaches)


def repairs_in_turn(routes: Routes, times: list[Numbers]) -> tuple[Ints, Numbers]:
    """Return the sites of all routes in the order in which their services end, and those times."""
    done = np.concatenate(times)
    order = np.argsort(done, kind="stable")
    return np.concatenate(routes).astype(np.int64)[order], done[order]


def objective(problem: Problem, routes: Routes) -> float:
    """Return what the routes cost; inf if they break a limit."""
    return schedule(problem, routes).objective


def left_out(problem: Problem, routes: Routes) -> Ints:
    """Return the stops that no route serves. No stop may be on two routes."""
    if sum(map(len, routes)) == problem.stop_count:
        return np.zeros(0, np.int64)
    return np.setdiff1d(problem.stops, np.concatenate(routes), assume_unique=True)


def tolerance(problem: Problem) -> float:
    """Return the share by which a time or a load of this problem may pass its limit."""
    return 0.0 if problem.whole_limits else LIMIT_TOLERANCE


def most_objective(problem: Problem) -> float:
    """Return a figure that no feasible routes exceed: a bound above it proves there are none."""
    stops, network = problem.stops, problem.network
    if len(problem.node) <= _MOST_TABULATED_SITES:
        leg_into = problem.matrix.max(axis=0, initial=0, where=np.isfinite(problem.matrix))
    else:  # No shortest path is longer than a tour of the graph.
        leg_into = np.full(len(problem.node), network.horizon(1))
    ways_to_ends = leg_into[problem.end[problem.end >= 0]]
    distance = leg_into[stops].sum() + ways_to_ends.sum()
    last_wait = max(problem.available.max(), problem.tw_early.max())
    horizon = last_wait + leg_into[stops].sum() + problem.service.sum()
    latest = min(horizon + ways_to_ends.max(initial=0), problem.shift_end.max())
    served = np.minimum(problem.tw_late + problem.service, latest)[stops] * problem.weight[stops]
    if problem.outage is not None:
        served = latest * problem.outage.customers
    penalties = problem.penalty[np.isfinite(problem.penalty)].sum()
    returns = problem.return_weight * len(ways_to_ends) * latest
    most = served.sum() + returns + problem.distance_cost * distance + penalties
    return float(most * (1 + _CEILING_MARGIN))


def _clock(problem: Problem, vehicle: int, sites: Ints, travel: Numbers) -> tuple[Numbers, Numbers]:
    """Return the times at which a vehicle arrives at each of `sites`, and is done there."""
    service, leaves = problem.service[sites], problem.available[vehicle]
    if TW_EARLY not in problem.stop_values:
        done = leaves + np.cumsum(travel + service)
    else:
        clock, ends = leaves.item(), []
        visits = zip(
            travel.tolist(), problem.tw_early[sites].tolist(), service.tolist(), strict=True
        )
        for leg, opens, duration in visits:
            clock = max(clock + leg, opens) + duration
            ends.append(clock)
        done = np.array(ends, service.dtype)
    return np.concatenate([[leaves], done[:-1]]) + travel, done


def _broken_limits(
    problem: Problem, vehicle: int, path: Ints, arrivals: Numbers, finish: float
) -> list[BrokenLimit]:
    """Return the first breach of each limit on one route, in the order of the route."""
    route, slack = path[1 : len(arrivals) + 1], 1 + tolerance(problem)

    def breaches() -> Iterator[tuple[int, Feature, float, float]]:
        if (skills := problem.skills) is not None:
            for position in np.flatnonzero(~skills.suffice[skills.held[vehicle], route])[:1]:
                yield position, SKILLS, 0, 0
        if TW_LATE in problem.stop_values:
            closes = problem.tw_late[route]
            for position in np.flatnonzero(arrivals > closes * slack)[:1]:
                yield position, TW_LATE, arrivals[position].item(), closes[position].item()
        if CAPACITY in problem.vehicle_values:
            load, capacity = np.cumsum(problem.demand[route]), problem.capacity[vehicle].item()
            for position in np.flatnonzero(load > capacity * slack)[:1]:
                yield position, CAPACITY, load[-1].item(), capacity
        if SHIFT_END in problem.vehicle_values and finish > problem.shift_end[vehicle] * slack:
            yield len(path) - 2, SHIFT_END, finish, problem.shift_end[vehicle].item()

    return [
        BrokenLimit(limit, vehicle, int(path[position + 1]), reached, allowed)
        for position, limit, reached, allowed in sorted(breaches(), key=lambda found: found[0])
    ]


def _legs(problem: Problem, paths: list[Ints]) -> list[Numbers]:
    """Return the lengths of each path's legs. One query serves all, as each has a cost to begin."""
    if not paths:
        return []
    sources = np.concatenate([path[:-1] for path in paths])
    targets = np.concatenate([path[1:] for path in paths])
    ends = np.cumsum([len(path) - 1 for path in paths])
    return np.split(problem.legs(sources, targets), ends[:-1])
