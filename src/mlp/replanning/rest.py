"""The rest of the day, as a problem with no past.

Each vehicle starts where and when it comes free, with the capacity that it has left. Every plan
with the past costs a constant more than its counterpart here, so a bound carries over.

A vehicle's last fixed stop may stay in the problem as an **anchor**: it takes no time, and only
that vehicle may serve it. An anchor makes the vehicle go to its end even if it gets no other stop,
and keeps customers waiting for a repair that is under way.
"""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from _minlatency.arrays import Ints, Numbers
from mlp.core.features import DEMAND, PENALTY, SERVICE, TW_EARLY, TW_LATE, WEIGHT, Value
from mlp.core.outage import OFF, Outage, supply_of
from mlp.core.problem import NOWHERE, Routes
from mlp.model.dispatch import Dispatch
from mlp.model.stops import StopTable
from mlp.networks.sparse import sparse_graph
from mlp.replanning.standing import Standing
from mlp.vehicle import Vehicle


class Rest:
    """What is left to decide. Routes and sites are those of the whole day, unless a name says."""

    def __init__(self, day: Dispatch, standings: Sequence[Standing], *, drop: bool) -> None:
        assert day.past is not None
        self.day, self.standings, self.keeps_vehicles = day, standings, day.past.keeps_vehicles
        self.fixed = [self._sites_of(one.fixed) for one in standings]
        self.planned = [self._sites_of(one.planned) for one in standings]
        self.open = np.setdiff1d(np.arange(len(day.stops.node)) + 1, np.concatenate(self.fixed))
        self.on_duty = [
            number
            for number, (vehicle, one) in enumerate(zip(day.fleet, standings, strict=True))
            if vehicle.tw_late is None
            or one.free <= vehicle.tw_late
            or one.done[-1:] == [one.free]  # It may be past its shift by the tolerance of floats.
        ]
        surely_moves = len(self.on_duty) == 1 and not drop and day.required[self.open - 1].any()
        self.anchor = {
            vehicle: int(self.fixed[vehicle][-1])
            for vehicle in self.on_duty
            if (self._return_matters(vehicle) and not surely_moves) or self._is_repairing(vehicle)
        }
        # The site that each stop of the rest stands for.
        self.sites = np.union1d(self.open, np.array(list(self.anchor.values()), np.int64))

    def _sites_of(self, labels: list[Hashable]) -> Ints:
        return np.array([self.day.stops.labels.index(s, "stop") + 1 for s in labels], np.int64)

    def _return_matters(self, vehicle: int) -> bool:
        """Without the triangle inequality, the direct way to the end may break a limit."""
        day = self.day
        may_be_barred = not day.area.network.is_metric and (
            day.fleet[vehicle].tw_late is not None or not day.area.network.complete
        )
        matters = day.closed or day.unit_distance_cost > 0 or may_be_barred
        return self.standings[vehicle].must_return and matters

    def _is_repairing(self, vehicle: int) -> bool:
        """Tell whether another crew could end a repair before this one ends its last."""
        done = self.standings[vehicle].done
        return self.day.stops.outage is not None and bool(done) and done[-1] > self._first_free

    @cached_property
    def _first_free(self) -> float:
        return min(self.standings[vehicle].free for vehicle in self.on_duty)

    @cached_property
    def _settled(self) -> tuple[Ints, list[float]]:
        """The fixed stops that are no anchors, in the order in which they end, and those times."""
        served = [
            (time, site)
            for one, sites in zip(self.standings, self.fixed, strict=True)
            for time, site in zip(one.done, sites.tolist(), strict=True)
            if site not in self.anchor.values()
        ]
        served.sort()
        return np.array([site for _, site in served], np.int64), [time for time, _ in served]

    @cached_property
    def past_latency(self) -> float:
        """The latency that the rest leaves out."""
        (sites, times), stops = self._settled, self.day.stops
        weight = stops.weight[sites - 1]
        if stops.outage is not None:
            weight = stops.outage.brought_back(sites)[sites]
        returns = sum(sum(one.returns) for one in self.standings) if self.day.closed else 0
        latency: float = sum(w * time for w, time in zip(weight.tolist(), times, strict=True))
        return latency + returns

    @cached_property
    def past_cost(self) -> float:
        """The objective that the rest leaves out."""
        cost = self.day.unit_distance_cost
        return self.past_latency + (cost and cost * sum(one.distance for one in self.standings))

    @cached_property
    def dispatch(self) -> Dispatch:
        """The problem to solve, for the vehicles on duty. It is not to be handed out."""
        instance = copy.copy(self.day.instance)
        instance._stops, instance._fleet = self._stop_table(), None
        fleet = [self._vehicle(number) for number in self.on_duty]
        return Dispatch(instance, fleet, self.day.closed, self.day.unit_distance_cost)

    def _vehicle(self, number: int) -> Vehicle:
        day, vehicle, standing = self.day, self.day.fleet[number], self.standings[number]
        end, room = int(day.end_node[number]), vehicle.capacity
        if room is not None:
            room = max(room - day.stops.values[DEMAND][self.fixed[number] - 1].sum().item(), 0)
        has_own = self.keeps_vehicles or number in self.anchor
        renumbered = len(self.on_duty) < len(day.fleet)  # Messages must name the right vehicle.
        return Vehicle(
            day.area.labels[standing.node],
            available=standing.free,
            capacity=room,
            end=None if end == NOWHERE else day.area.labels[end],
            tw_late=None if vehicle.tw_late is None else max(vehicle.tw_late, standing.free),
            skills=[*vehicle.skills, *[_own_skill(number)] * has_own],
            name=vehicle.name or (str(number + 1) if renumbered else None),
        )

    def _stop_table(self) -> StopTable:
        whole = self.day.stops
        table = replace(whole, outage=None).subset(self.sites - 1)
        values, owner = dict(table.values), {}

        def assign(value: Value, stop: int, number: float) -> None:
            if value in values or number != value.default:
                numbers = values.get(value, np.full(len(self.sites), value.default))
                values[value] = numbers.astype(np.result_type(numbers, number), copy=False)
                values[value][stop] = number

        for vehicle, route in enumerate(self.planned if self.keeps_vehicles else []):
            for stop in np.searchsorted(self.sites, route).tolist():
                owner[stop] = vehicle
                assign(PENALTY, stop, math.inf)
        for vehicle, site in self.anchor.items():
            stop, done = int(np.searchsorted(self.sites, site)), self.standings[vehicle].free
            owner[stop] = vehicle
            for value in (SERVICE, DEMAND, PENALTY):
                assign(value, stop, value.default)
            assign(TW_EARLY, stop, 0 if whole.outage is None else done)  # For the outage's bounds.
            # Without the triangle inequality, to serve it later could be a short cut.
            assign(TW_LATE, stop, math.inf if self.day.area.network.is_metric else done)
        skills = list(table.skills or [()] * len(self.sites))
        for stop, vehicle in owner.items():
            skills[stop] = (*skills[stop], _own_skill(vehicle))
        outage = whole.outage and _after_repairs(whole.outage, self._settled[0], self.sites)
        if outage is not None:
            values[WEIGHT] = outage.tree.customers[1:].astype(whole.weight.dtype)
        return replace(table, values=values, skills=skills if any(skills) else (), outage=outage)

    def to_rest(self, routes: Routes) -> Routes:
        """Return the routes of the rest for each vehicle's further stops."""
        anchored = [
            np.concatenate([self.fixed[vehicle][-1:], routes[vehicle]])
            if vehicle in self.anchor
            else routes[vehicle]
            for vehicle in self.on_duty
        ]
        return [np.searchsorted(self.sites, route) + 1 for route in anchored]

    def from_rest(self, routes: Routes) -> Routes:
        """Return each vehicle's further stops."""
        further = [self.open[:0]] * len(self.fixed)
        for vehicle, route in zip(self.on_duty, routes, strict=True):
            sites = self.sites[route - 1]
            further[vehicle] = sites[np.isin(sites, self.open)]
        return further

    def whole_routes(self, further: Routes) -> Routes:
        """Return the routes of the whole day."""
        return [np.concatenate(parts) for parts in zip(self.fixed, further, strict=True)]


def _own_skill(vehicle: int) -> str:
    return f"being vehicle {vehicle + 1}"


def _after_repairs(outage: Outage, repaired: Ints, spots: Ints) -> Outage:
    """Return the outage that is left once all but `spots` are repaired."""
    from scipy.sparse.csgraph import connected_components

    size, heads = len(outage.customers), outage.supply.head
    tails = np.repeat(np.arange(size), np.diff(outage.supply.first))
    whole_but_off = outage.flood(repaired).restorer == OFF
    whole_but_off[spots] = False
    inner = whole_but_off[tails] & whole_but_off[heads]
    arcs = sparse_graph(size, tails[inner], heads[inner], np.ones(inner.sum()))
    component = connected_components(arcs, connection="strong")[1][whole_but_off]
    part = np.zeros(size, np.int64)
    part[spots] = np.arange(len(spots)) + 1
    part[whole_but_off] = len(spots) + 1 + np.unique(component, return_inverse=True)[1]
    customers: Numbers = np.zeros(part.max() + 1, outage.customers.dtype)
    np.add.at(customers, part[part > 0], outage.customers[part > 0])
    return Outage(len(spots), supply_of(len(customers), part[tails], part[heads]), customers)
