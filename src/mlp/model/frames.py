"""Points in a pandas frame, with their labels, weights and service times."""

import dataclasses
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from mlp.errors import InputError, InputWarning, listing
from mlp.model import conversion
from mlp.model.area import ServiceArea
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
    return dataclasses.replace(area, attributes=attributes), defaults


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
