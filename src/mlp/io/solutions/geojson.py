"""A solution as GeoJSON, for maps: a line for each route, a point for each start, stop and end."""

import json
import warnings
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from _minlatency.arrays import Floats
from mlp.errors import InputError, InputWarning, listing
from mlp.instance import Instance
from mlp.io.solutions.courses import course
from mlp.io.solutions.positions import UNKNOWN, nearest_located, to_wgs84
from mlp.io.solutions.units import Units
from mlp.io.text.label_text import encoded, to_json
from mlp.model.extras import import_extra
from mlp.solution import Solution

Feature = dict[str, Any]


class _Point(NamedTuple):
    label: Hashable
    node: int
    properties: dict[str, Any]


def check(instance: Instance) -> None:
    """Refuse an instance that has no coordinates, or none that can be converted."""
    area = instance._area
    if area.coordinates is None or np.isnan(area.coordinates).any(axis=1).all():
        raise InputError(
            "GeoJSON needs coordinates, and this instance has none; give the nodes x and y, or"
            " lat and lon, or write .json, .csv or .sol"
        )
    if area.crs is not None and not area.geographic:
        import_extra("pyproj", "geo")


def to_bytes(solution: Solution) -> bytes:
    """Return the content of a GeoJSON file."""
    check(solution.instance)
    area, points = solution._dispatch.area, list(_points(solution))
    assert area.coordinates is not None
    convert, nearest = to_wgs84(area), nearest_located(area)
    position = np.where((nearest == UNKNOWN)[:, None], np.nan, area.coordinates[nearest])
    features = [
        _feature("LineString", convert(line).tolist(), about)
        for line, about in _lines(solution, position)
    ]
    placed = [point.node for point in points if nearest[point.node] != UNKNOWN]
    converted = dict(zip(placed, convert(position[placed]).tolist(), strict=True))
    for _, node, properties in points:
        if nearest[node] not in (node, UNKNOWN):
            properties["placed_at"] = to_json(area.labels[nearest[node]])
        features.append(_feature("Point", converted.get(node, []), properties))
    _warn_of_unknown_positions(points, set(converted))
    collection = {"type": "FeatureCollection", "features": features}
    return encoded(json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n")


def _lines(solution: Solution, position: Floats) -> Iterator[tuple[Floats, dict[str, Any]]]:
    """Lines skip the nodes without coordinates, if they pass any other."""
    dispatch, area = solution._dispatch, solution._dispatch.area
    assert area.coordinates is not None
    is_plain = dispatch.is_plain
    for vehicle, (sites, nodes) in enumerate(zip(solution._sites, solution._paths(), strict=True)):
        if not len(sites):
            continue
        walk = area.network.walk(nodes)
        if not len(line := course(walk, area.coordinates, area.edge_geometry)):
            line = course(walk, position, None)
        about: dict[str, Any] = {"kind": "route", "vehicle": vehicle + 1, "stops": len(sites)}
        if not is_plain:
            about["name"] = dispatch.fleet[vehicle].name
            about["load"] = solution._schedule.loads[vehicle]
        yield np.repeat(line, 2 if len(line) == 1 else 1, axis=0), about


def _points(solution: Solution) -> Iterator[_Point]:
    dispatch, units = solution._dispatch, Units.of(solution.instance)
    is_plain = dispatch.is_plain

    def point(kind: str, label: Hashable, node: int, **about: Any) -> _Point:
        if units.has_clock and "time" in about:
            about["clock"] = units.clock(about["time"])
        return _Point(label, node, {"kind": kind, "node": to_json(label), **about})

    for index, (start, *stops) in enumerate(solution.routes):
        vehicle, number = dispatch.fleet[index], index + 1
        nodes = dispatch.route_nodes(index, solution._sites[index]).tolist()
        yield point("start", start, nodes[0], vehicle=number, order=0, time=vehicle.available)
        for order, label in enumerate(stops, 1):
            times = {"time": solution.times[label]}
            if not is_plain:
                times["arrival"] = solution.arrivals[label]
            yield point("stop", label, nodes[order], vehicle=number, order=order, **times)
        if stops and vehicle.end is not None:
            end, time = dispatch.area.labels[nodes[-1]], solution._schedule.arrivals[index][-1]
            yield point(
                "end", end, nodes[-1], vehicle=number, order=len(stops) + 1, time=time.item()
            )
    left_out = dispatch.stops.node[solution._schedule.unassigned - 1].tolist()
    for label, node in zip(solution.unassigned, left_out, strict=True):
        yield point("unassigned", label, node)


def _warn_of_unknown_positions(points: list[_Point], placed: set[int]) -> None:
    moved = [point.label for point in points if "placed_at" in point.properties]
    lost = [point.label for point in points if point.node not in placed]
    fates = (
        (moved, "each lies at the nearest node that has some, which its property placed_at names"),
        (lost, "they have no geometry"),
    )
    for labels, fate in fates:
        if labels:
            which = f"{len(labels)} of {len(points)} points ({listing([*dict.fromkeys(labels)])})"
            warnings.warn(f"{which} have no coordinates; in the GeoJSON {fate}", InputWarning, 5)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}
