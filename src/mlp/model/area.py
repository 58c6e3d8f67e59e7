"""The part of an instance that replanning leaves alone: the network and what is known of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from _minlatency.stored.forms import Form
from mlp.model.labels import Labels
from mlp.networks.base import Network
from mlp.networks.graph import GraphNetwork
from mlp.networks.matrix import MatrixNetwork
from mlp.networks.points import PointNetwork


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
    sources: Ints | None = None  # The nodes that supply a network model.
    open_edges: Ints | None = None  # Rows of two nodes: crews pass these edges, but no supply.
    crs: str | None = None  # The system of `coordinates`, as text that pyproj takes.
    # For an edge that is not straight, its points from the first node to the second, both
    # included. A two-way edge is there in both directions; of parallel edges, the shortest is.
    edge_geometry: Mapping[tuple[int, int], Floats] | None = None
    length_unit: str | None = None  # Such as "m" or "km"; "s" or "min" if lengths are times.

    @cached_property
    def form(self) -> Form:
        """What a pickle holds: one object, so that instances which share an area still do."""
        return vars(self) | {"network": _network_form(self.network), "labels": self.labels.values}

    @classmethod
    def from_form(cls, network: Form, labels: Any, **rest: Any) -> "ServiceArea":
        """Return the area that had this form."""
        if "distances" in network:  # A pickle's buffers may be read-only.
            built: Network = MatrixNetwork(np.require(network["distances"], requirements="W"))
        else:
            built = (PointNetwork if "points" in network else GraphNetwork)(**network)
        return cls(built, Labels(labels), **rest)


def _network_form(network: Network) -> Form:
    """Return the keywords of the network's constructor."""
    if isinstance(network, MatrixNetwork):
        return {"distances": network.distances}
    if isinstance(network, PointNetwork):
        return {"points": network.points, "metric": network.metric, "rounding": network.rounding}
    edges = {name: getattr(network, name) for name in ("sources", "targets", "lengths")}
    return {"size": network.size, **edges, "directed": not network.symmetric}
