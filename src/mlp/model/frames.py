"""Points in a pandas frame, with their labels, weights and service times."""

import dataclasses
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from mlp.errors import InputError, InputWarning, listing
from mlp.model import conversion
from mlp.model.area import ServiceArea
from mlp.model.crs import crs_text, is_geographic, plane_unit
from mlp.model.headers import LIMIT_KEYWORDS, ROLE_OF_KEYWORD, Header


def area_of_point_frame(
    frame: Any,
    labels: Iterable[Hashable] | None,
    metric: str,
    rounding: str | None,
    stop_options: Mapping[str, object],
) -> tuple[ServiceArea, dict[str, Any]]:
    """Return the points, and the columns that `node_weight` and `service_time` default to.

    Labels come from a column such as ``id``, else from the index. If no columns are named like
    coordinates, those without another meaning serve: two, or any number that are only numbered.
    """
    if not hasattr(frame, "columns"):  # A series of pairs.
        labels = list(frame.index) if labels is None else labels
        return conversion.area_of_points(list(frame), labels, metric, rounding), {}
    frame, crs = with_point_columns(frame)
    header = Header(frame.columns)
    columns = [frame.iloc[:, column].to_numpy(copy=True) for column in range(len(header.names))]
    if labels is None:
        label_column = header.find("node")
        labels = list(frame.index if label_column is None else columns[label_column])
    points = frame.iloc[:, _axes(header, metric, stop_options)].to_numpy()
    area = conversion.area_of_points(points, labels, metric, rounding)
    found = {keyword: header.find(role) for keyword, role in ROLE_OF_KEYWORD.items()}
    defaults = {key: header.names[column] for key, column in found.items() if column is not None}
    attributes = dict(zip(header.names, columns, strict=True))
    return in_system(dataclasses.replace(area, attributes=attributes), crs), defaults


def geometry_of(frame: Any) -> Any:
    """Return the active geometry of a geopandas frame, else None."""
    return getattr(frame, "geometry", None) if hasattr(type(frame), "set_geometry") else None


def with_point_columns(frame: Any) -> tuple[Any, str | None]:
    """Put a geopandas frame's points in place of its columns of coordinates; add their system."""
    shapes = geometry_of(frame)
    if shapes is None:
        return frame, None
    crs, header = crs_text(shapes.crs), Header(frame.columns)
    others = (shapes.geom_type != "Point") & shapes.notna() & ~shapes.is_empty
    if others.any() and (
        header.has("source", "target") or header.has_points() or frame.index.nlevels > 1
    ):
        return frame, crs
    for row in np.flatnonzero(others)[:1]:
        raise InputError(
            f"row {row} (counting from 0) is a {shapes.iloc[row].geom_type} and not a point; take"
            " the frame's representative_point() first"
        )
    axes = {column for role in ("x", "y", "lat", "lon") for column in header.all(role)}
    kept = [c for c, name in enumerate(frame.columns) if c not in axes and name != shapes.name]
    x, y = ("lon", "lat") if is_geographic(crs) else ("x", "y")
    return frame.iloc[:, kept].assign(**{x: shapes.x.to_numpy(), y: shapes.y.to_numpy()}), crs


def in_system(area: ServiceArea, crs: str | None) -> ServiceArea:
    """Return an area of points whose coordinates are in the system `crs`."""
    if crs is None or is_geographic(crs) != area.geographic:
        return area
    return dataclasses.replace(area, crs=crs, length_unit=area.length_unit or plane_unit(crs))


def _axes(header: Header, metric: str, stop_options: Mapping[str, object]) -> list[int]:
    if not header.has_points():
        return _remaining_columns(header, stop_options)
    axes, geographic = header.points(metric)
    if geographic and metric != "haversine":
        warnings.warn(
            f'lat and lon are taken as plane coordinates under metric="{metric}";'
            ' metric="haversine" gives metres on the globe',
            InputWarning,
            stacklevel=4,
        )
    return axes


def _remaining_columns(header: Header, stop_options: Mapping[str, object]) -> list[int]:
    taken = {
        header.called(name)
        for key in (*ROLE_OF_KEYWORD, *LIMIT_KEYWORDS)
        if isinstance(name := stop_options.get(key), str)
    }
    taken.update(
        column for role in ("node", *ROLE_OF_KEYWORD.values()) for column in header.all(role)
    )
    axes = [column for column in range(len(header.names)) if column not in taken]
    names = [header.names[column] for column in axes]
    if len(axes) > 2 and not all(name.isdigit() for name in names):
        raise InputError(
            f"it is unclear which of {listing(names)} are coordinates; call those x, y and z, or"
            " pass an array"
        )
    return axes
