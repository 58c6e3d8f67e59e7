"""What the limits imply for all feasible routes, in near-linear time.

Pricing forgives a little on floats, and a detour through other stops can be faster than the direct
leg. So every limit here is loosened, and every way is a shortest path, lowered for rounding.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats
from _minlatency.rounding import rounding_margin
from mlp.bounds.quick.radii import arrivals_from
from mlp.core import pricing
from mlp.core.features import Feature
from mlp.core.margins import operation_count
from mlp.core.problem import NOWHERE, Problem
from mlp.networks.graph import GraphNetwork
from mlp.networks.matrix import MatrixNetwork

_MAX_WORK = 0.3  # Of telling the vehicles apart; past it, several are taken as one.
_WORK_PER_ARC, _WORK_PER_ROW, _WORK_PER_PAIR, _WORK_PER_SITE = 1e-7, 2e-5, 1e-8, 3e-8


class TooManyLabelsError(Exception):
    """The partial routes that keep the limits do not fit in memory, so nothing is proved."""


def loosened(problem: Problem, limits: Floats) -> Floats:
    """Return limits that no feasible routes pass, however their sums are rounded."""
    return as_floats(limits) * (1 + pricing.tolerance(problem) + _error(problem))


def _error(problem: Problem) -> float:
    return 0.0 if problem.whole_limits else rounding_margin(2.0, operation_count(problem))


def most_loads(problem: Problem) -> Floats:
    """Return each vehicle's loosened capacity, or inf if it can carry everything."""
    binds = problem.capacity < problem.demand.sum()
    return np.where(binds, loosened(problem, problem.capacity), np.inf)


def shortest_ways(problem: Problem, sites: Ints, *, backwards: bool = False) -> Floats:
    """Bound each site's way from the nearest of `sites`, or `backwards` to it."""
    return _arrivals(_reversed(problem) if backwards else problem, sites, np.zeros(len(sites)))


def _arrivals(problem: Problem, sites: Ints, departure: Floats) -> Floats:
    return arrivals_from(problem, sites, as_floats(departure)) * (1 - _error(problem))


def _reversed(problem: Problem) -> Problem:
    old = problem.network
    if old.symmetric:
        return problem
    if isinstance(old, GraphNetwork):
        new = GraphNetwork(old.size, old.targets, old.sources, old.lengths, directed=True)
        return replace(problem, network=new)
    return _on_matrix(problem, problem.matrix.T)


def _on_matrix(problem: Problem, matrix: Floats) -> Problem:
    return replace(problem, network=MatrixNetwork(matrix), node=np.arange(len(matrix)))


class Crew(NamedTuple):
    """Some vehicles, taken as one that has the best of them all. Arrays are by site."""

    vehicles: Ints
    skilled: Bools
    capacity: float  # As given, like the next.
    shift_end: float
    arrival: Floats
    way_home: Floats


def crews(problem: Problem) -> Iterator[Crew]:
    """Group the vehicles by kind or, if that takes too long, by their skills or not at all."""

    @cache
    def ways(sites: tuple[int, ...], backwards: bool) -> Floats:
        if NOWHERE in sites:
            return np.zeros(len(problem.node))
        return shortest_ways(problem, np.array(sites), backwards=backwards)

    skills, group = problem.skills, _groups(problem)
    order = np.argsort(group, kind="stable")
    for vehicles in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        starts, available = problem.start[vehicles], problem.available[vehicles]
        if np.all(starts == starts[0]):
            arrival = ways((int(starts[0]),), False) + available.min() * (1 - _error(problem))
        else:
            arrival = _arrivals(problem, starts, available)
        skilled: Bools = np.ones(len(problem.node), bool)
        if skills is not None:
            skilled = np.logical_or.reduce(skills.suffice[np.unique(skills.held[vehicles])])
        way_home = ways(tuple(np.unique(problem.end[vehicles]).tolist()), True)
        capacity, shift_end = problem.capacity[vehicles].max(), problem.shift_end[vehicles].max()
        yield Crew(vehicles, skilled, float(capacity), float(shift_end), arrival, way_home)


def _groups(problem: Problem) -> Ints:
    sites, network = len(problem.node), problem.network
    search = sites * (_WORK_PER_ROW + _WORK_PER_PAIR * sites)
    if isinstance(network, GraphNetwork):
        search = _WORK_PER_ARC * len(network.lengths)
    searches = len(np.unique(problem.start)) + len(np.unique(problem.end)) - 2  # Beyond the first.
    kinds = problem.vehicle_kind.max()
    if searches * search + kinds * (_WORK_PER_SITE * sites + 5 * _WORK_PER_ROW) <= _MAX_WORK:
        return problem.vehicle_kind
    if problem.skills is not None:
        per_group = min(searches, 2) * search + _WORK_PER_SITE * sites
        if (len(problem.skills.suffice) - 1) * per_group <= _MAX_WORK:
            return problem.skills.held
    return np.zeros(problem.vehicle_count, np.int64)


class ServiceTimes(NamedTuple):
    """When the service at each site can start. Where it never can, they are inf and −inf."""

    earliest: Floats
    latest: Floats


def service_times(problem: Problem) -> ServiceTimes:
    """Narrow the windows by the ways from the starts and to the ends."""
    earliest, latest = np.full(len(problem.node), np.inf), np.full(len(problem.node), -np.inf)
    for crew in crews(problem):
        able = passed_tests(problem, crew) == len(TESTS)
        soonest = np.maximum(crew.arrival, problem.tw_early)
        last = loosened(problem, problem.tw_late)
        if np.isfinite(crew.shift_end):
            shift_end = loosened(problem, np.array([crew.shift_end]))
            last = np.minimum(last, shift_end - problem.service - crew.way_home)
        np.minimum(earliest, soonest, out=earliest, where=able)
        np.maximum(latest, np.maximum(last, soonest), out=latest, where=able)
    return ServiceTimes(earliest, latest)


TESTS = ("skills", "reachability", "capacity", "tw_late", "shift")


def passed_tests(problem: Problem, crew: Crew) -> Ints:
    """Count for each site the `TESTS` that serving it alone passes, up to the first failure."""
    capacity, shift_end = loosened(problem, np.array([crew.capacity, crew.shift_end]))
    passes = [
        crew.skilled,
        np.isfinite(crew.arrival + crew.way_home),
        problem.demand <= capacity,
        crew.arrival <= loosened(problem, problem.tw_late),
        soonest_finish(problem, crew) <= shift_end,
    ]
    passed: Ints = np.logical_and.accumulate(passes).sum(axis=0)
    return passed


def soonest_finish(problem: Problem, crew: Crew) -> Floats:
    """Return for each site the soonest end of a route that serves it."""
    finish: Floats = np.maximum(crew.arrival, problem.tw_early) + problem.service + crew.way_home
    return finish


def with_times_in_legs(problem: Problem, left_out: Collection[Feature]) -> Problem:
    """Relax as `Problem.without` does, but keep what the windows say about single legs.

    A leg is dropped if it comes too late even from the earliest service before it. It is lengthened
    by the wait that even the latest service before it leaves, unless travel has a cost.
    """
    earliest, latest = service_times(problem)
    stops, legs = problem.stops, problem.matrix.copy()
    soonest_end, latest_end = earliest + problem.service, latest + problem.service
    starts = np.unique(problem.start)
    soonest_end[starts], latest_end[starts] = problem.available.min(), problem.available.max()
    into = legs[:, stops]
    late = ~(soonest_end[:, None] + into <= latest[stops]) | np.isinf(earliest[stops])
    if not problem.distance_cost:
        opens = np.where(np.isfinite(earliest), earliest, 0.0)[stops] * (1 - _error(problem))
        into = np.maximum(into, opens - latest_end[:, None])
    legs[:, stops] = np.where(late, np.inf, into)
    relaxed = _on_matrix(problem.without(left_out), legs)
    return replace(relaxed, integral=problem.integral and relaxed.network.whole)
