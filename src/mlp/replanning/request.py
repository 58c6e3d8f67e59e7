"""Check what a replan is asked for: its time, the stops that go and the vehicles that join."""

from collections.abc import Hashable, Iterable, Sized
from dataclasses import replace
from numbers import Number
from os import PathLike
from typing import Any

from mlp.errors import InputError
from mlp.instance import Instance
from mlp.io.instances.vehicle_table import read_vehicles
from mlp.io.text.opener import Opener
from mlp.model.numbers import to_number
from mlp.model.timing import whole_if_so
from mlp.replanning.changes import time_text
from mlp.solution import Solution
from mlp.vehicle import Vehicle, check_count, to_fleet


def time_of_replan(solution: Solution, at: Any) -> float:
    """Resolve `at`: a number or, where times are minutes, also a clock time or a timedelta."""
    instance, past = solution.instance, solution._dispatch.past
    if not isinstance(at, Number) and at is not None:
        if instance._timing is None:
            raise InputError(
                f"at must be a number, not {at!r}: this instance has no clock times; day_start="
                " gives it some"
            )
        if (at := instance._timing.minutes(at, "at")) < 0:
            raise InputError(f"at is before the day starts, at {time_text(instance, 0)}")
    time = whole_if_so(to_number(at, "at"))
    if past is not None and time < past.at:
        raise InputError(
            f"at is {time_text(instance, time)}, but this plan was made at"
            f" {time_text(instance, past.at)}; to go back, replan the plan before it"
        )
    return time


def cancelled_stops(instance: Instance, cancel: Any) -> list[Hashable]:
    """Resolve `cancel`: a list of stops, or one. A damaged edge may be named either way round."""
    labels = instance._stops.labels

    def find(stop: Any) -> int | None:
        is_edge = instance._damage is not None and isinstance(stop, tuple)
        return labels.find(stop[::-1] if is_edge and labels.find(stop) is None else stop)

    if cancel is None:
        return []
    is_one = isinstance(cancel, str) or not isinstance(cancel, Iterable)
    if isinstance(cancel, tuple) and find(cancel) is not None:
        is_one = any(find(part) is None for part in cancel)
    found = [(stop, find(stop)) for stop in ([cancel] if is_one else cancel)]
    indices = {labels.index(s, "cancel:", "a stop") if at is None else at for s, at in found}
    return [labels[index] for index in sorted(indices)]


def larger_fleet(solution: Solution, vehicles: Any) -> tuple[Vehicle, ...]:
    """Add the further vehicles. A count or a start node makes more like those of the plan."""
    fleet = solution._dispatch.fleet
    if vehicles is None or (len(vehicles) if isinstance(vehicles, Sized) else vehicles) == 0:
        return fleet
    if isinstance(vehicles, str | PathLike) or hasattr(vehicles, "iloc"):
        area, root = solution._dispatch.area, solution._dispatch.stops.root
        rows = read_vehicles(vehicles, Opener(), area)
        vehicles = rows.vehicles(area, root, solution.instance._timing)
    first = min(vehicle.available for vehicle in fleet)
    models = [replace(vehicle, name=None, available=first) for vehicle in fleet]
    further = to_fleet(vehicles, models, solution.instance.root)
    check_count(len(fleet) + len(further))
    return fleet + further
