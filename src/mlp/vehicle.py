"""A vehicle: where it starts, and when."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from _minlatency.stored.forms import Stored
from mlp.core.features import VEHICLE_VALUES
from mlp.core.sizes import MAX_VEHICLES
from mlp.errors import InputError
from mlp.model.numbers import to_count, to_number


@dataclass(frozen=True)
class Vehicle(Stored, public_in="mlp"):
    """A vehicle that can leave the node `start` (None: the root) at time `available`."""

    start: Hashable = None
    _: KW_ONLY
    available: float = 0

    def __post_init__(self) -> None:
        for value in VEHICLE_VALUES:
            given = getattr(self, value.keyword)
            object.__setattr__(self, value.keyword, to_number(given, value.keyword))


Vehicles: TypeAlias = int | Iterable[Vehicle | Hashable]


def to_fleet(vehicles: Vehicles) -> tuple[Vehicle, ...]:
    """Resolve `vehicles=`: a count, or a list of vehicles or start nodes."""
    if isinstance(vehicles, str | Mapping | Set | Vehicle):
        raise InputError(f"vehicles must be a count or a list, not {vehicles!r}")
    if not isinstance(vehicles, Iterable):
        return (Vehicle(),) * _within_limit(to_count(vehicles, "vehicles", least=1))
    fleet = tuple(entry if isinstance(entry, Vehicle) else Vehicle(entry) for entry in vehicles)
    if not _within_limit(len(fleet)):
        raise InputError("vehicles is empty; there must be at least one")
    return fleet


def _within_limit(count: int) -> int:
    if count > MAX_VEHICLES:
        raise InputError(f"there are {count:,} vehicles; the limit is {MAX_VEHICLES:,}")
    return count
