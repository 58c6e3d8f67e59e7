"""Routes as a file gives them, before they are checked and priced."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

from mlp.errors import InputError
from mlp.instance import Instance
from mlp.io.text.label_text import Finder, to_json
from mlp.model.labels import Labels
from mlp.vehicle import Vehicle, Vehicles

_LIMITS = ("capacity", "end", "tw_late", "skills", "name")


class Route(NamedTuple):
    """One vehicle's stops, by the instance's labels. `start` is None if the file has none."""

    start: Hashable
    stops: list[Hashable]
    available: float = 0
    limits: Mapping[str, Any] = MappingProxyType({})  # Further keywords of its `Vehicle`.


@dataclass(frozen=True)
class Plan:
    """Routes with their conventions."""

    routes: list[Route]
    closed: bool = False
    states_limits: bool = False  # A vehicle has no limit but those that its route gives.
    unit_distance_cost: float = 0
    given_up: Sequence[Hashable] = ()  # Stops that may be left out, though they have no penalty.

    def fleet(self, instance: Instance) -> Vehicles:
        """Return the routes' vehicles, with the instance's limits if the file states none."""
        root, own = instance.root, instance.vehicles
        if own is None or self.states_limits:
            return [_vehicle(number, route, root) for number, route in enumerate(self.routes, 1)]
        starts = [root if vehicle.start is None else vehicle.start for vehicle in own]
        pairs = zip(self.routes, starts, strict=False)
        if all(route.start in (None, start) for route, start in pairs):
            return own
        return [route.start for route in self.routes]


def _vehicle(number: int, route: Route, root: Hashable) -> Vehicle:
    start = None if route.start == root else route.start
    try:
        return Vehicle(start, available=route.available, **route.limits)
    except InputError as error:
        raise InputError(f"route {number}: {error}") from None


def limits_to_json(vehicle: Vehicle, nodes: Labels) -> dict[str, Any]:
    """Return the fields of a vehicle that are set, other than its start and time."""
    limits = {name: value for name, value in vehicle._limits().items() if name in _LIMITS}
    if vehicle.end is not None:
        limits["end"] = nodes[nodes.index(vehicle.end, "end")]
    return {name: to_json(value) for name, value in limits.items()}


def limits_of_json(fields: Mapping[str, Any], nodes: Finder, place: str) -> dict[str, Any]:
    """Return the keywords of `Vehicle` that these fields give."""
    limits = {name: fields[name] for name in _LIMITS if fields.get(name) is not None}
    for name in ("capacity", "tw_late"):
        if not isinstance(limits.get(name, 0), int | float):
            raise InputError(f"{place}: {name} must be a number, not {limits[name]!r}")
    if "end" in limits:
        limits["end"] = nodes.of_json(limits["end"], place)
    return limits


def json_in(text: str, place: str) -> Any:
    """Return the JSON that stands in a line or a cell of another format."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{place}: {text[:40]!r} is malformed JSON") from None


class Finders(NamedTuple):
    """A route begins with a node and goes on with stops, whose labels may be others."""

    nodes: Finder
    stops: Finder

    @classmethod
    def of(cls, instance: Instance) -> "Finders":
        """Return the finders for an instance's labels."""
        nodes, stops = instance._area.labels, instance._stops.labels
        return cls(Finder(nodes, "a node of the instance"), Finder(stops, "a stop of the instance"))
