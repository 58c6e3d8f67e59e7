"""An instance with its vehicles: the step from labels to a `Problem`, and from routes to times."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from _minlatency.arrays import Ints, Numbers, as_floats
from mlp.errors import InputError, listing
from mlp.instance import Instance
from mlp.limits import MAX_INTEGER_SUM
from mlp.model.numbers import to_numbers
from mlp.model.scale import latency_scale
from mlp.model.work import with_way_there_and_back
from mlp.numerics import lowered
from mlp.problem import Problem, Routes
from mlp.vehicle import Vehicles, to_fleet

_MARGINS = 1e-9  # Margins for rounding errors take about this share off a bound, at most.


@dataclass(frozen=True)
class Schedule:
    """Priced routes, in the user's units; exact integers on integer input."""

    times: list[Numbers]  # For each vehicle, the time at which each of its stops is served.
    latency: float


class Dispatch:
    """An instance, its vehicles and whether they return: all that defines a latency."""

    def __init__(self, instance: Instance, vehicles: Vehicles = 1, closed: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an mlp.Instance, not {type(instance).__name__}")
        if closed not in (True, False):
            raise InputError(f"closed must be True or False, not {closed!r}")
        self.instance, self.fleet, self.closed = instance, to_fleet(vehicles), bool(closed)
        self.world, self.work, self.speed = instance._world, instance._work, instance._speed
        self.start_node = np.array([self._start_node(vehicle.start) for vehicle in self.fleet])
        self.available = to_numbers([vehicle.available for vehicle in self.fleet], str)
        self.scale = latency_scale(self.world, self.work, self.speed, self.available, self.closed)

    def _start_node(self, start: Hashable) -> int:
        return self.work.root if start is None else self.world.labels.index(start, "start")

    def problem(self) -> Problem:
        """Return the problem on arrays. Stop i of the instance is site i + 1."""
        work, count = self.work, len(self.work.node)
        first, *others = dict.fromkeys(self.start_node.tolist())
        site = {first: 0} | {node: count + 1 + rank for rank, node in enumerate(others)}
        return Problem(
            network=self.world.network,
            node=np.concatenate([[first], work.node, np.array(others, np.int64)]),
            weight=np.pad(as_floats(work.weight), (1, len(others))),
            service=np.pad(as_floats(work.service) * self.speed, (1, len(others))),
            stop_count=count,
            start=np.array([site[node] for node in self.start_node.tolist()]),
            available=as_floats(self.available) * self.speed,
            closed=self.closed,
            integral=self.scale.exact_in_floats,
        )

    def bound(self, in_lengths: float) -> float:
        """Return a lower bound on the problem's latency in the user's units."""
        in_lengths = float(in_lengths)
        if self.speed != 1:
            return lowered(in_lengths / self.speed, 0)
        whole = math.ceil(in_lengths)
        if self.scale.integer and whole - in_lengths <= _MARGINS * in_lengths:
            return whole  # An integer optimum cannot lie between, so the margins can go.
        return in_lengths

    def check_reachable(self) -> None:
        """Name the stops that no vehicle can reach or, on closed routes, come home from."""
        network, nodes = self.world.network, self.work.node
        starts = np.unique(self.start_node)
        served = network.reachable(starts, nodes)
        whence = "any vehicle's start"
        if len(starts) == 1:
            start = "the root" if starts[0] == self.work.root else "the start"
            whence = f"{start} {self.world.labels[starts[0]]!r}"
        complaint = f"cannot be reached from {whence}"
        if served.all() and self.closed and not network.symmetric:
            served[:] = False
            for home in starts.tolist():
                served |= with_way_there_and_back(self.world, home, nodes)
            complaint = f"can be reached, but with no way back to {whence}"
        if not served.all():
            raise self.cut_off_error(np.flatnonzero(~served) + 1, complaint)

    def cut_off_error(self, sites: Ints, complaint: str) -> InputError:
        """Return the error for stops that cannot be served, with the way out if there is one."""
        labels = self.stop_labels(sites)
        stops, them = ("stop", "it") if len(labels) == 1 else ("stops", "them")
        advice = f'; to leave {them} out, use unreachable="drop" (--unreachable drop)'
        returning = with_way_there_and_back(self.world, self.work.root, self.work.node)
        helps = not returning[sites - 1].all()
        return InputError(f"{stops} {listing(labels)} {complaint}{advice if helps else ''}")

    def stop_labels(self, sites: Ints) -> list[Hashable]:
        """Return the labels of the stops at `sites`."""
        return self.work.labels.take(sites - 1)

    def route_nodes(self, vehicle: int, route: Ints) -> Ints:
        """Return a vehicle's start node, its stops' nodes and, if it returns, its start again."""
        start = self.start_node[vehicle : vehicle + 1]
        home = start if self.closed and len(route) else start[:0]
        return np.concatenate([start, self.work.node[route - 1], home])

    def labelled(self, routes: Routes) -> list[list[Hashable]]:
        """Return routes as users see them: the start, then the stops."""
        starts = self.world.labels.take(self.start_node)
        return [[start, *self.stop_labels(r)] for start, r in zip(starts, routes, strict=True)]

    def indexed(self, routes: Any, *, partial: bool = False) -> Routes:
        """Check a user's routes and return their sites. Only `partial` ones may leave stops out."""
        lists = route_lists(routes)
        if len(lists) > len(self.fleet) or (len(lists) < len(self.fleet) and not partial):
            raise InputError(f"there are {len(lists)} routes for {len(self.fleet)} vehicles")
        indexed = [self._indexed_route(vehicle, route) for vehicle, route in enumerate(lists)]
        indexed += [np.zeros(0, np.int64)] * (len(self.fleet) - len(lists))
        visits = np.bincount(np.concatenate(indexed), minlength=len(self.work.node) + 1)
        if repeated := self.stop_labels(np.flatnonzero(visits > 1)):
            raise InputError(f"the routes serve {listing(repeated)} more than once")
        if not partial and (missed := self.stop_labels(np.flatnonzero(visits == 0)[1:])):
            raise InputError(f"the routes do not serve {listing(missed)}")
        return indexed

    def _indexed_route(self, vehicle: int, route: Sequence[Hashable]) -> Ints:
        name, start = f"route {vehicle + 1}", int(self.start_node[vehicle])
        if not route or self.world.labels.find(route[0]) != start:
            found = f"begins with {route[0]!r}" if route else "is empty"
            raise InputError(
                f"{name} {found}, but must begin with its vehicle's start,"
                f" {self.world.labels[start]!r}; vehicles= gives other starts"
            )
        index = self.work.labels.index
        return np.array([index(stop, f"{name}:", "a stop") + 1 for stop in route[1:]], np.int64)

    def schedule(self, routes: Routes) -> Schedule:
        """Price routes from the instance's own numbers."""
        paths = [self.route_nodes(vehicle, route) for vehicle, route in enumerate(routes)]
        travel = self._travel_times(paths)
        kind = np.int64 if self.scale.integer else np.float64
        all_times, latency, first_leg = [], kind(0).item(), 0
        for vehicle, (route, path) in enumerate(zip(routes, paths, strict=True)):
            steps = travel[first_leg : first_leg + len(path) - 1].astype(kind)
            first_leg += len(steps)
            steps[: len(route)] += self.work.service[route - 1].astype(kind)
            weight = np.ones(len(steps), kind)  # The way home, if any, keeps this weight.
            weight[: len(route)] = self.work.weight[route - 1]
            if self.scale.integer:
                _check_no_overflow(vehicle, steps, weight, self.available[vehicle])
            times = kind(self.available[vehicle]) + np.cumsum(steps)
            latency += (times * weight).sum().item()
            all_times.append(times[: len(route)])
        return Schedule(all_times, latency)

    def _travel_times(self, paths: list[Ints]) -> Numbers:
        sources = np.concatenate([path[:-1] for path in paths])
        targets = np.concatenate([path[1:] for path in paths])
        lengths = self.world.network.legs(sources, targets)
        for leg in np.flatnonzero(np.isinf(lengths))[:1]:
            source, target = self.world.labels[sources[leg]], self.world.labels[targets[leg]]
            raise InputError(f"there is no way from {source!r} to {target!r}")
        return lengths if self.speed == 1 else lengths / self.speed


def _check_no_overflow(vehicle: int, steps: Numbers, weight: Numbers, available: float) -> None:
    """The instance was checked for sensible routes; a user's own may be far longer."""
    times = available + np.cumsum(steps, dtype=float)
    if (times * np.maximum(weight, 1)).sum() >= MAX_INTEGER_SUM * (1 - 1e-9):
        raise InputError(f"the latency of route {vehicle + 1} would overflow 2^63")


def route_lists(routes: Any) -> list[list[Hashable]]:
    """Check that `routes` is a list of lists."""
    complaint = "routes must be a list with one list for each vehicle: its start, then its stops"
    if isinstance(routes, str) or not isinstance(routes, Iterable):
        raise InputError(complaint)
    lists = list(routes)
    if any(isinstance(route, str) or not isinstance(route, Iterable) for route in lists):
        raise InputError(complaint)
    return [list(route) for route in lists]
