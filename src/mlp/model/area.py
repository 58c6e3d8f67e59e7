"""The part of an instance that replanning leaves alone: the network and what is known of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from _minlatency.arrays import Floats, Numbers
from mlp.model.labels import Labels
from mlp.networks.base import Network


@dataclass(frozen=True)
class ServiceArea:
    """A network with its labels, node attributes and drawing coordinates."""

    network: Network
    labels: Labels
    # One raw value (a number, its text, or None) per node; checked only if it is used.
    attributes: Mapping[str, Sequence[Any] | Numbers] = field(default_factory=dict)
    coordinates: Floats | None = None  # One (x, y) per node, NaN where unknown.
    geographic: bool = False  # (x, y) is (longitude, latitude) in degrees.
    budget: float | None = None  # An orienteering file's budget ...
    end: int | None = None  # ... and the node at which its route must end.
