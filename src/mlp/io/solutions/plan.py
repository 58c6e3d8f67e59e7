"""Routes as a file gives them, before they are checked and priced."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from mlp.instance import Instance
from mlp.io.text.label_text import Finder
from mlp.vehicle import Vehicle


class Route(NamedTuple):
    """One vehicle's stops, by the instance's labels. `start` is None if the file has none."""

    start: Hashable
    stops: list[Hashable]
    available: float = 0


@dataclass(frozen=True)
class Plan:
    """Routes with their convention."""

    routes: list[Route]
    closed: bool = False

    def fleet(self, root: Hashable) -> list[Vehicle]:
        """Return the vehicles that the routes imply."""
        return [
            Vehicle(None if route.start == root else route.start, available=route.available)
            for route in self.routes
        ]


class Finders(NamedTuple):
    """A route begins with a node and goes on with stops, whose labels may be others."""

    nodes: Finder
    stops: Finder

    @classmethod
    def of(cls, instance: Instance) -> "Finders":
        """Return the finders for an instance's labels."""
        nodes, stops = instance._area.labels, instance._stops.labels
        return cls(Finder(nodes, "a node of the instance"), Finder(stops, "a stop of the instance"))
