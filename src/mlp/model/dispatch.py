"""An instance with its vehicles: the step from labels to a `Problem`, and from routes to times."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from _minlatency.arrays import Ints, Numbers, as_floats, as_ints
from _minlatency.rounding import lowered
from mlp.core import pricing
from mlp.core.features import (
    AVAILABLE,
    DIRECTED,
    SERVICE,
    VEHICLE_VALUES,
    WEIGHT,
    Value,
    refuse_features,
)
from mlp.core.problem import NOWHERE, Problem, Routes
from mlp.core.sizes import MAX_INTEGER_SUM
from mlp.errors import InputError, listing
from mlp.instance import Instance
from mlp.model.numbers import to_numbers
from mlp.model.scale import latency_scale
from mlp.model.stops import with_way_there_and_back
from mlp.vehicle import Vehicles, to_fleet

_MARGINS = 1e-9  # Margins for rounding errors take about this share off a bound, at most.


class Dispatch:
    """An instance, its vehicles and whether they return: all that defines the objective."""

    def __init__(self, instance: Instance, vehicles: Vehicles = 1, closed: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an mlp.Instance, not {type(instance).__name__}")
        if closed not in (True, False):
            raise InputError(f"closed must be True or False, not {closed!r}")
        self.instance, self.fleet, self.closed = instance, to_fleet(vehicles), bool(closed)
        self.area, self.stops, self.speed = instance._area, instance._stops, instance._speed
        self.start_node = np.array([self._start_node(vehicle.start) for vehicle in self.fleet])
        self.vehicle_values = {
            value: to_numbers([getattr(vehicle, value.keyword) for vehicle in self.fleet], str)
            for value in VEHICLE_VALUES
        }
        self.available = self.vehicle_values[AVAILABLE]
        self.scale = latency_scale(self.area, self.stops, self.speed, self.available, self.closed)

    def _start_node(self, start: Hashable) -> int:
        return self.stops.root if start is None else self.area.labels.index(start, "start")

    def problem(self) -> Problem:
        """Return the problem on arrays. Stop i of the instance is site i + 1."""

        def in_lengths(value: Value, numbers: Numbers) -> Numbers:
            return as_floats(numbers) * (self.speed if value.is_time else 1)

        return self._on_arrays(in_lengths)

    def _on_arrays(self, convert: Callable[[Value, Numbers], Numbers]) -> Problem:
        stops, count = self.stops, len(self.stops.node)
        first, *others = dict.fromkeys(self.start_node.tolist())
        site = {first: 0} | {node: count + 1 + rank for rank, node in enumerate(others)}
        start = np.array([site[node] for node in self.start_node.tolist()])
        return Problem(
            network=self.area.network,
            node=np.concatenate([[first], stops.node, np.array(others, np.int64)]),
            stop_count=count,
            stop_values={
                value: np.pad(convert(value, numbers), (1, len(others)))
                for value, numbers in stops.values.items()
            },
            start=start,
            end=start if self.closed else np.full(len(start), NOWHERE),
            vehicle_values={
                value: convert(value, numbers) for value, numbers in self.vehicle_values.items()
            },
            return_weight=float(self.closed),
            integral=self.scale.exact_in_floats,
            outage=stops.outage,
        )

    def require_plain_stops(self, name: str) -> None:
        """Refuse values of stops other than weights and service times, on behalf of `name`."""
        others = self.problem().features - {WEIGHT, SERVICE, DIRECTED}
        refuse_features(others, name, advice="; only mlp.solve does")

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
        network, nodes = self.area.network, self.stops.node
        starts = np.unique(self.start_node)
        served = network.reachable(starts, nodes)
        whence = "any vehicle's start"
        if len(starts) == 1:
            start = "the root" if starts[0] == self.stops.root else "the start"
            whence = f"{start} {self.area.labels[starts[0]]!r}"
        complaint = f"cannot be reached from {whence}"
        if served.all() and self.closed and not network.symmetric:
            served[:] = False
            for home in starts.tolist():
                served |= with_way_there_and_back(self.area, home, nodes)
            complaint = f"can be reached, but with no way back to {whence}"
        if not served.all():
            raise self.cut_off_error(np.flatnonzero(~served) + 1, complaint)

    def cut_off_error(self, sites: Ints, complaint: str) -> InputError:
        """Return the error for stops that cannot be served, with the way out if there is one."""
        labels = self.stop_labels(sites)
        stops, them = ("stop", "it") if len(labels) == 1 else ("stops", "them")
        advice = f'; to leave {them} out, use unreachable="drop" (--unreachable drop)'
        returning = with_way_there_and_back(self.area, self.stops.root, self.stops.node)
        helps = self.stops.outage is None and not returning[sites - 1].all()
        return InputError(f"{stops} {listing(labels)} {complaint}{advice if helps else ''}")

    def stop_labels(self, sites: Ints) -> list[Hashable]:
        """Return the labels of the stops at `sites`."""
        return self.stops.labels.take(sites - 1)

    def route_nodes(self, vehicle: int, route: Ints) -> Ints:
        """Return a vehicle's start node, its stops' nodes and, if it returns, its start again."""
        start = self.start_node[vehicle : vehicle + 1]
        home = start if self.closed and len(route) else start[:0]
        return np.concatenate([start, self.stops.node[route - 1], home])

    def labelled(self, routes: Routes) -> list[list[Hashable]]:
        """Return routes as users see them: the start, then the stops."""
        starts = self.area.labels.take(self.start_node)
        return [[start, *self.stop_labels(r)] for start, r in zip(starts, routes, strict=True)]

    def indexed(self, routes: Any, *, partial: bool = False) -> Routes:
        """Check a user's routes and return their sites. Only `partial` ones may leave stops out."""
        lists = route_lists(routes)
        if len(lists) > len(self.fleet) or (len(lists) < len(self.fleet) and not partial):
            raise InputError(f"there are {len(lists)} routes for {len(self.fleet)} vehicles")
        indexed = [self._indexed_route(vehicle, route) for vehicle, route in enumerate(lists)]
        indexed += [np.zeros(0, np.int64)] * (len(self.fleet) - len(lists))
        visits = np.bincount(np.concatenate(indexed), minlength=len(self.stops.node) + 1)
        if repeated := self.stop_labels(np.flatnonzero(visits > 1)):
            raise InputError(f"the routes serve {listing(repeated)} more than once")
        if not partial and (missed := self.stop_labels(np.flatnonzero(visits == 0)[1:])):
            raise InputError(f"the routes do not serve {listing(missed)}")
        return indexed

    def _indexed_route(self, vehicle: int, route: Sequence[Hashable]) -> Ints:
        name, start = f"route {vehicle + 1}", int(self.start_node[vehicle])
        if not route or self.area.labels.find(route[0]) != start:
            found = f"begins with {route[0]!r}" if route else "is empty"
            raise InputError(
                f"{name} {found}, but must begin with its vehicle's start,"
                f" {self.area.labels[start]!r}; vehicles= gives other starts"
            )
        index = self.stops.labels.index
        return np.array([index(stop, f"{name}:", "a stop") + 1 for stop in route[1:]], np.int64)

    def schedule(self, routes: Routes) -> pricing.Schedule:
        """Price routes in the user's units, exactly on integer input; refuse any broken limit."""
        problem = self._on_arrays(lambda _, numbers: as_floats(numbers))
        priced = pricing.schedule(problem, routes, self.speed)
        if priced.breaches:
            _, *ends = priced.breaches[0]
            source, target = self.area.labels.take(problem.node[ends])
            raise InputError(f"there is no way from {source!r} to {target!r}")
        if not self.scale.integer:
            return priced
        # The instance was checked for sensible routes; a user's own may be far longer.
        last = max((times[-1] for times in priced.times if len(times)), default=0)
        if max(priced.latency, last) >= MAX_INTEGER_SUM * (1 - 1e-9):
            raise InputError("the latency of these routes would overflow 2^63")
        return pricing.schedule(self._on_arrays(lambda _, numbers: as_ints(numbers)), routes)


def route_lists(routes: Any) -> list[list[Hashable]]:
    """Check that `routes` is a list of lists."""
    complaint = "routes must be a list with one list for each vehicle: its start, then its stops"
    if isinstance(routes, str) or not isinstance(routes, Iterable):
        raise InputError(complaint)
    lists = list(routes)
    if any(isinstance(route, str) or not isinstance(route, Iterable) for route in lists):
        raise InputError(complaint)
    return [list(route) for route in lists]
