"""The shapes of edges, from shapely's lines or their text. They serve only to draw."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers


def line_points(shape: Any) -> Floats | None:
    """Return the (x, y) of a line string, or None for anything else."""
    if isinstance(shape, str) and shape[:10].upper() == "LINESTRING":
        inside = shape.partition("(")[2].rstrip(") ")
        try:
            numbers = np.array(inside.replace(",", " ").split(), float)
            points = numbers.reshape(inside.count(",") + 1, -1)
        except ValueError:
            return None
    elif getattr(shape, "geom_type", None) == "LineString" and not shape.is_empty:
        points = np.array(shape.coords)
    else:
        return None
    return points[:, :2] if min(points.shape) >= 2 and np.isfinite(points).all() else None


def edge_geometry(
    ends: tuple[Ints, Ints],
    lengths: Numbers,
    shapes: Sequence[Any],
    coordinates: Floats | None,
    directed: bool,
) -> dict[tuple[int, int], Floats] | None:
    """Return the points of the shortest edge between each two nodes, where it has a shape."""
    if coordinates is None or all(shape is None for shape in shapes):
        return None
    sources, targets = (nodes.tolist() for nodes in ends)
    shortest: dict[tuple[int, int], int] = {}
    for edge in np.argsort(lengths, kind="stable").tolist():
        shortest.setdefault((sources[edge], targets[edge]), edge)
        if not directed:
            shortest.setdefault((targets[edge], sources[edge]), edge)
    geometry, position = {}, coordinates.tolist()
    for (source, target), edge in shortest.items():
        if source != target and (points := line_points(shapes[edge])) is not None:
            first, last = (math.dist(points[end].tolist(), position[source]) for end in (0, -1))
            geometry[source, target] = points[::-1] if last < first else points
    return geometry or None


def end_coordinates(size: int, ends: tuple[Ints, Ints], shapes: Sequence[Any]) -> Floats:
    """Place each node at the end of one of its edges, whose lines run from source to target."""
    coordinates = np.full((size, 2), np.nan)
    for source, target, shape in zip(*ends, shapes, strict=True):
        if (points := line_points(shape)) is not None:
            coordinates[source], coordinates[target] = points[0], points[-1]
    return coordinates
