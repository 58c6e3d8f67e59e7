"""A solution as a timetable, which frames, sheets, charts and the page all show."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from mlp.core.features import DEMAND, TW_EARLY, TW_LATE
from mlp.core.pricing import repairs_in_turn
from mlp.errors import InputError, listing
from mlp.model.skills import SkillSet
from mlp.vehicle import Vehicle

if TYPE_CHECKING:
    from mlp.solution import Solution


@dataclass(frozen=True, slots=True)
class Stop:
    """What is asked at a stop. None is no limit."""

    site: int
    label: Hashable
    node: int
    weight: float  # On a damaged network, the weight that its repair brings back in this plan.
    demand: float | None
    tw_early: float | None
    tw_late: float | None
    skills: SkillSet


@dataclass(frozen=True, slots=True)
class Visit:
    """One leg of a route, and the service after it. The leg to a vehicle's end has no `stop`."""

    stop: Stop | None
    node: int
    distance: float
    departure: float
    arrival: float
    start: float
    end: float


@dataclass(frozen=True)
class Run:
    """One vehicle's day."""

    number: int  # From 1.
    name: str
    vehicle: Vehicle
    start_node: int
    visits: list[Visit]

    @property
    def served(self) -> list[tuple[Stop, Visit]]:
        """Its stops in order, each with its visit."""
        return [(visit.stop, visit) for visit in self.visits if visit.stop is not None]


class Timetable:
    """The `runs` of all vehicles, and the stops that are `left_out`."""

    def __init__(self, solution: "Solution") -> None:
        self.stops = _stops(solution)
        self.runs = [
            _run(solution, vehicle, name, self.stops)
            for vehicle, name in enumerate(vehicle_names(solution))
        ]
        self.left_out = [self.stops[site - 1] for site in solution._schedule.unassigned.tolist()]

    @property
    def end(self) -> float:
        """The time at which the last vehicle is done."""
        return max((run.visits[-1].end for run in self.runs if run.visits), default=0)


def vehicle_names(solution: "Solution") -> list[str]:
    """Return each vehicle's name, or else its number from 1 after a noun."""
    noun = "vehicle" if solution.instance._damage is None else "crew"
    fleet = enumerate(solution._dispatch.fleet, 1)
    return [vehicle.name or f"{noun} {number}" for number, vehicle in fleet]


def vehicle_index(solution: "Solution", vehicle: object) -> int:
    """Find the vehicle that a user means: by its number from 1, its name, or itself."""
    fleet, names = solution._dispatch.fleet, vehicle_names(solution)
    if isinstance(vehicle, Integral) and not isinstance(vehicle, bool):
        found = [int(vehicle) - 1] if 1 <= int(vehicle) <= len(fleet) else []
    else:
        candidates = names if isinstance(vehicle, str) else fleet
        can_match = isinstance(vehicle, str | Vehicle)
        found = [index for index, one in enumerate(candidates) if can_match and one == vehicle]
    if len(found) > 1:
        numbers = listing([index + 1 for index in found])
        raise InputError(f"vehicle={vehicle!r} could be any of {numbers}; give its number")
    if not found:
        raise InputError(
            f"there is no vehicle {vehicle!r}: give a number from 1 to {len(fleet)},"
            f" or one of the names {listing(names)}"
        )
    return found[0]


def _stops(solution: "Solution") -> list[Stop]:
    table = solution._dispatch.stops
    weight = table.weight
    if table.outage is not None:
        repairs, _ = repairs_in_turn(solution._sites, solution._schedule.times)
        weight = table.outage.brought_back(repairs)[1:]
    count = len(weight)
    demand, early, late = (
        table.values[value].tolist() if value in table.values else [None] * count
        for value in (DEMAND, TW_EARLY, TW_LATE)
    )
    columns = zip(
        range(1, count + 1),
        table.labels.to_list(),
        table.node.tolist(),
        weight.tolist(),
        demand,
        [time or None for time in early],
        [None if time == math.inf else time for time in late],
        table.skills or [()] * count,
        strict=True,
    )
    return [Stop(*fields) for fields in columns]


def _run(solution: "Solution", vehicle: int, name: str, stops: list[Stop]) -> Run:
    dispatch, sites = solution._dispatch, solution._sites[vehicle]
    nodes = dispatch.driven_nodes(vehicle, sites)
    lengths = dispatch.area.network.legs(nodes[:-1], nodes[1:]) if len(sites) else np.zeros(0)
    ends = solution._schedule.times[vehicle].tolist()
    arrivals = solution._schedule.arrivals[vehicle].tolist()
    # The route's position at which each leg arrives; None at an end that a replan made it leave.
    positions: list[int | None] = list(range(len(arrivals)))
    for position in reversed(dispatch.returns_before(vehicle, sites)):
        positions.insert(position, None)
    visits, free = [], dispatch.fleet[vehicle].available
    for at, length, node in zip(positions, lengths.tolist(), nodes[1:].tolist(), strict=True):
        stop = None if at is None or at == len(sites) else stops[sites[at] - 1]
        arrival = free + length / dispatch.speed if at is None else arrivals[at]
        start = arrival if stop is None else max(arrival, stop.tw_early or 0)
        end = arrival if at is None or stop is None else ends[at]
        departure = arrival - length / dispatch.speed
        if departure < free or math.isclose(departure, free):
            departure = free
        visits.append(Visit(stop, node, length, departure, arrival, start, end))
        free = end
    return Run(vehicle + 1, name, dispatch.fleet[vehicle], int(nodes[0]), visits)
