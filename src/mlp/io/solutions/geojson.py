"""A solution as GeoJSON, for maps: a line for each route, a point for each start, stop and end."""

import json
from typing import Any

import numpy as np

from _minlatency.arrays import Floats
from mlp.errors import InputError
from mlp.instance import Instance
from mlp.io.text.label_text import encoded, to_json
from mlp.solution import Solution


def coordinates_of(instance: Instance) -> Floats:
    """Return each node's (x, y), or (longitude, latitude); refuse an instance that has none."""
    area = instance._area
    if area.coordinates is None or np.isnan(area.coordinates).all():
        raise InputError(
            "GeoJSON needs coordinates, and this instance has none; give the nodes x and y, or"
            " lat and lon, or write .json, .csv or .sol"
        )
    coordinates = area.coordinates.copy()
    if area.geographic:
        longitude = coordinates[:, 0]
        longitude -= 360 * np.sign(longitude) * (np.abs(longitude) > 180)
    return coordinates


def to_bytes(solution: Solution) -> bytes:
    """Return the content of a GeoJSON file. Lines follow the walks, past nodes of unknown place."""
    dispatch, coordinates = solution._dispatch, coordinates_of(solution.instance)
    lines, points, is_plain = [], [], dispatch.is_plain
    for vehicle, route in enumerate(solution.routes):
        nodes = dispatch.route_nodes(vehicle, solution._sites[vehicle])
        if len(route) > 1:
            passed = coordinates[dispatch.area.network.walk(nodes)]
            about: dict[str, Any] = {"vehicle": vehicle + 1, "stops": len(route) - 1}
            if not is_plain:
                about |= {
                    "name": dispatch.fleet[vehicle].name,
                    "load": solution._schedule.loads[vehicle],
                }
            lines.append(_line(passed, kind="route", **about))
        for order, (label, node) in enumerate(zip(route, nodes, strict=False)):
            time = solution.times[label] if order else dispatch.fleet[vehicle].available
            where = {"vehicle": vehicle + 1, "order": order, "node": to_json(label), "time": time}
            if order and not is_plain:
                where["arrival"] = solution.arrivals[label]
            points.append(_point(coordinates[node], kind="stop" if order else "start", **where))
        if len(route) > 1 and dispatch.fleet[vehicle].end is not None:
            end, time = (
                dispatch.area.labels[nodes[-1]],
                solution._schedule.arrivals[vehicle][-1].item(),
            )
            where = {
                "vehicle": vehicle + 1,
                "order": len(route),
                "node": to_json(end),
                "time": time,
            }
            points.append(_point(coordinates[nodes[-1]], kind="end", **where))
    left_out = dispatch.stops.node[solution._schedule.unassigned - 1]
    for label, node in zip(solution.unassigned, left_out, strict=True):
        points.append(_point(coordinates[node], kind="unassigned", node=to_json(label)))
    collection = {"type": "FeatureCollection", "features": lines + points}
    return encoded(json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n")


def _line(passed: Floats, **properties: Any) -> dict[str, Any]:
    known = passed[~np.isnan(passed).any(axis=1)].tolist()
    return _feature("LineString", known * 2 if len(known) == 1 else known, properties)


def _point(position: Floats, **properties: Any) -> dict[str, Any]:
    return _feature("Point", [] if np.isnan(position).any() else position.tolist(), properties)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}
