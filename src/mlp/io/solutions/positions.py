"""Where on Earth the nodes are: in WGS 84, and near which node if they have no coordinates."""

import re
import warnings
from collections.abc import Callable

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.errors import InputError, InputWarning
from mlp.model.area import ServiceArea
from mlp.model.crs import WGS84, transformed
from mlp.model.extras import MissingExtraError
from mlp.networks.graph import GraphNetwork
from mlp.networks.sparse import sparse_graph

UNKNOWN = -1
_OTHER_NAMES_OF_WGS84 = re.compile(r"wgs ?84|(\S*:)?crs:?84", re.IGNORECASE)


def to_wgs84(area: ServiceArea) -> Callable[[Floats], Floats]:
    """Return the map from an area's points to (longitude, latitude), if its system is known.

    Otherwise the points stay as they are.
    """
    as_given = _within_half_turn if area.geographic else np.asarray
    if (crs := area.crs) is None or _OTHER_NAMES_OF_WGS84.fullmatch(crs):
        return as_given
    system = f"the coordinate system {crs[:60]!r}"
    try:
        transformed(np.zeros((1, 2)), crs, WGS84)
    except MissingExtraError:
        if not area.geographic:
            raise
        advice = 'pip install "minlatency[geo]" converts it exactly'
        warnings.warn(f"{system} is taken for WGS 84; {advice}", InputWarning, 2)
        return as_given
    except InputError:
        complaint = "cannot be converted to WGS 84, so coordinates are written as they are"
        warnings.warn(f"{system} {complaint}", InputWarning, 2)
        return as_given

    def converted(points: Floats) -> Floats:
        degrees = transformed(points, crs, WGS84)
        if len(outside := points[np.isnan(degrees).any(axis=1)]):
            raise InputError(f"the point {tuple(outside[0].tolist())} lies outside {system}")
        return _within_half_turn(degrees)

    return converted


def _within_half_turn(degrees: Floats) -> Floats:
    longitude = degrees[:, 0] - 360 * np.sign(degrees[:, 0]) * (np.abs(degrees[:, 0]) > 180)
    return np.column_stack([longitude, degrees[:, 1]])


def nearest_located(area: ServiceArea) -> Ints:
    """Return for each node the nearest along a graph that has coordinates, or `UNKNOWN`."""
    from scipy.sparse.csgraph import dijkstra

    assert area.coordinates is not None
    located, graph = ~np.isnan(area.coordinates).any(axis=1), area.network
    nearest = np.full(graph.size, UNKNOWN)
    if isinstance(graph, GraphNetwork) and located.any() and not located.all():
        arcs = sparse_graph(graph.size, graph.sources, graph.targets, graph.lengths)
        origins = np.flatnonzero(located)
        nearest = dijkstra(arcs, False, origins, return_predecessors=True, min_only=True)[2]
    return np.where(located, np.arange(graph.size), np.maximum(nearest, UNKNOWN))
