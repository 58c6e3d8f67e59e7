"""Match coordinates to the nearest node that vehicles can use."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats, as_ints
from mlp.errors import InputError
from mlp.model.area import ServiceArea
from mlp.model.crs import WGS84, is_geographic, plane_unit, transformed
from mlp.model.stops import with_way_there_and_back
from mlp.model.units import METRES_IN
from mlp.networks.graph import GraphNetwork
from mlp.networks.points import EXACT, HAVERSINE, PointNetwork

NEAR_METRES = 250  # No point this close to a node is far.
_EARTH_RADIUS_M = 6_371_008.8
_SAMPLED_NODES = 1000


class Snap(NamedTuple):
    """For each point: its node, the distance to that, and whether that is suspiciously far."""

    node: Ints
    distance: Floats
    far: Bools
    unit: str | None


def snap(area: ServiceArea, root: int, points: Floats, crs: str | None) -> Snap:
    """Snap (x, y) in the system `crs`, else in the area's, to nodes with a way there and back."""
    usable = located(area)
    usable = usable[with_way_there_and_back(area, root, usable)]
    if area.coordinates is None or not len(usable):
        raise InputError(
            "coordinates cannot be matched to the network, since no node with a way from the root"
            " and back has any; name the nodes in a column 'node', or give them coordinates"
        )
    on_globe = area.geographic
    if is_geographic(crs) and system_of(area) is None:  # The network's x and y may be degrees.
        on_globe = bool(are_degrees(area.coordinates[usable]).all())
        if not on_globe:
            raise InputError(
                "latitude and longitude cannot be matched to the network, whose coordinate system"
                " is unknown; give x and y as the network has them, or name the nodes"
            )
    points = in_system_of(area, points, crs)
    valid = are_degrees(points) if on_globe else np.isfinite(points).all(axis=1)
    index, distance = nearest(points[valid], area.coordinates[usable], on_globe)
    node, distances = np.full(len(points), -1), np.full(len(points), np.inf)
    node[valid], distances[valid] = usable[index], distance
    unit = "m" if on_globe else plane_unit(area.crs)
    near = NEAR_METRES / METRES_IN[unit] if unit else 2 * _spacing(area.coordinates[usable])
    reach = np.maximum(near, _longest_edges(area, on_globe)[node])
    return Snap(node, distances, distances > reach, unit)


def system_of(area: ServiceArea) -> str | None:
    """Return the system of an area's coordinates, if it is known."""
    return area.crs or (WGS84 if area.geographic else None)


def in_system_of(area: ServiceArea, points: Floats, crs: str | None) -> Floats:
    """Return points in the area's system. Systems in degrees are too alike to tell apart."""
    target = system_of(area)
    if crs is None or target is None or (area.geographic and is_geographic(crs)):
        return points
    return transformed(points, crs, target)


def are_degrees(points: Floats) -> Bools:
    """Tell which rows could be (longitude, latitude)."""
    return np.asarray(np.all(np.abs(points) <= (360, 90), axis=1))


def located(area: ServiceArea) -> Ints:
    """Return the nodes that have coordinates."""
    if area.coordinates is None:
        return np.zeros(0, np.int64)
    return np.flatnonzero(~np.isnan(area.coordinates).any(axis=1))


def nearest(points: Floats, targets: Floats, on_globe: bool) -> tuple[Ints, Floats]:
    """Return each point's nearest target and the distance, which on the globe is in metres."""
    from scipy.spatial import KDTree

    chord, index = KDTree(in_space(targets, on_globe)).query(in_space(points, on_globe))
    distance = as_floats(np.asarray(chord))
    if on_globe:
        distance = 2 * _EARTH_RADIUS_M * np.arcsin(np.minimum(1, distance / 2 / _EARTH_RADIUS_M))
    return as_ints(np.asarray(index)), distance


def in_space(points: Floats, on_globe: bool) -> Floats:
    """Return points between which straight lines give the order of distances."""
    if not on_globe:
        return points
    sphere = PointNetwork(np.radians(points[:, ::-1]), HAVERSINE, EXACT)
    return _EARTH_RADIUS_M * sphere.embedding()[0]


def _spacing(points: Floats) -> float:
    """Return the usual distance from a node to the next."""
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    sample = distinct[:: 1 + len(distinct) // _SAMPLED_NODES]
    return float(np.median(KDTree(distinct).query(sample, [2])[0])) if len(distinct) > 1 else 0


def _longest_edges(area: ServiceArea, on_globe: bool) -> Floats:
    """Return the span of each node's longest edge: a point beside a long road is not far."""
    longest, graph = np.zeros(len(area.labels)), area.network
    if isinstance(graph, GraphNetwork) and area.coordinates is not None:
        position = in_space(area.coordinates, on_globe)
        span = np.linalg.norm(position[graph.sources] - position[graph.targets], axis=1)
        for ends in (graph.sources, graph.targets):
            np.fmax.at(longest, ends, span)
    return longest
