"""Tables with one row for each node: points, and the node file beside a network."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from mlp.errors import InputError, listing
from mlp.io.instances.content import Content, Options
from mlp.io.instances.limits import FileFleet, ignored_limits
from mlp.io.instances.row_values import MOMENTS, TIMES
from mlp.io.text.numerals import is_number, parse
from mlp.io.text.table import Table
from mlp.io.text.time_cells import StatedTime, time_cells
from mlp.model import conversion
from mlp.model.area import ServiceArea
from mlp.model.frames import in_system
from mlp.model.headers import LIMIT_KEYWORDS, ROLE_OF_KEYWORD, Header
from mlp.model.labels import Labels
from mlp.model.numbers import to_numbers
from mlp.networks.graph import GraphNetwork

_MEANINGFUL = ("x", "y", "z", "lat", "lon", "weight", "service_time", "unmodelled", *LIMIT_KEYWORDS)


def has_known_values(header: Header) -> bool:
    """Tell whether a row names weights, service times or coordinates, as a node file's does."""
    has_values = header.has("weight") or header.has("service_time") or header.has_points()
    return len(header.names) > 1 and has_values


def has_labels(header: Header) -> bool:
    """Tell whether a row names nodes and something else: a weaker sign of a node file's header."""
    return len(header.names) > 1 and header.has("node")


def read_points(table: Table, options: Options) -> Content:
    """Read ``id,x,y`` or ``id,lat,lon``. Without a column of labels, rows count from 0."""
    options.allow("a table of points", "metric", "rounding", "decimal")
    axes, geographic = table.header.points(options.metric)
    label_column = _label_column(table, options)
    if label_column is None:
        labels = Labels([str(row) for row in range(len(table))])
    else:
        labels = table.labels(label_column)
    metric = options.metric or ("haversine" if geographic else "euclidean")
    position = table.points(axes)
    table.check_not_total(labels[len(table) - 1], axes, "a point")
    area = conversion.area_of_points(position, labels, metric, options.rounding)
    if geographic:
        area = dataclasses.replace(area, coordinates=position[:, ::-1], geographic=True)
    attributes, defaults = _attributes(table, labels, label_column, options)
    area = in_system(dataclasses.replace(area, attributes=attributes), table.crs)
    return Content(
        area, 0, defaults, _warnings(table, options), _fleet(FileFleet(), defaults, options)
    )


def add_nodes(content: Content, table: Table, options: Options) -> Content:
    """Add a node file's columns to a network. A node that it leaves out has weight 0."""
    label_column = _label_column(table, options)
    if label_column is None:
        label_column = table.header.require("node")
    labels = table.labels(label_column)
    attributes, defaults = _attributes(table, labels, label_column, options)
    weights = attributes.get(defaults.get("node_weight", ""))
    area, node = _match(content.area, table, labels, weights, options)

    size = len(area.labels)
    absent = (
        0 if options.stop_options.get("stops") is None else None
    )  # A listed stop needs its row.
    spread = {name: _spread(values, node, size, absent) for name, values in attributes.items()}
    for keyword in set(LIMIT_KEYWORDS) & set(defaults):
        spread[defaults[keyword]] = _spread(attributes[defaults[keyword]], node, size, None)
    area = dataclasses.replace(area, attributes={**area.attributes, **spread})
    if table.header.has_points() and area.coordinates is None:
        geographic = table.header.has("lat", "lon")
        coordinates = np.full((size, 2), np.nan)
        coordinates[node] = _drawing_coordinates(table, geographic)
        area = dataclasses.replace(
            area, coordinates=coordinates, geographic=geographic, crs=table.crs
        )
    warnings = content.warnings + _warnings(table, options)
    if not (
        defaults or table.header.has_points() or options.stop_options.get("node_weight") is not None
    ):
        warnings += (
            f"the node file has no column 'weight', so {listing(list(attributes)) or 'it'} had no"
            " effect; name the column of weights with node_weight=",
        )
    fleet = _fleet(content.fleet, defaults, options)
    return Content(area, content.root, content.defaults | defaults, warnings, fleet)


def _fleet(fleet: FileFleet, defaults: dict[str, Any], options: Options) -> FileFleet:
    """The window in the root's row is the vehicles' shift, if the file's limits are asked for."""
    return fleet.with_windows(defaults) if options.constraints else fleet


def _label_column(table: Table, options: Options) -> int | None:
    column = options.label_column(table.header)
    if column is None:
        column = table.header.find("node")
    return unnamed_label_column(table) if column is None else column


def unnamed_label_column(table: Table, other_roles: Sequence[str] = ()) -> int | None:
    """Return a first column of distinct text, or one with no name, such as an index."""
    header = table.header
    meaningful = {column for role in (*_MEANINGFUL, *other_roles) for column in header.all(role)}
    filled = [column for column, cells in enumerate(table.columns) if any(map(str, cells))]
    for column in filled[:1]:
        cells = table.columns[column]
        is_text = isinstance(cells[0], str) and not is_number(cells[0])
        if column not in meaningful and is_text and len(set(cells)) == len(cells):
            return column
    return next((column for column in filled if not header.names[column]), None)


def _attributes(
    table: Table, labels: Labels, label_column: int | None, options: Options
) -> tuple[dict[str, Numbers], dict[str, Any]]:
    """Return the columns by name, and the names of those that serve by default."""
    attributes, defaults = {}, {}
    for keyword, role in (ROLE_OF_KEYWORD | {limit: limit for limit in LIMIT_KEYWORDS}).items():
        given = options.stop_options.get(keyword)
        if given is None and keyword in LIMIT_KEYWORDS and not options.constraints:
            continue
        if given is None:
            name, column = role, table.header.find(role)
        else:
            name, column = given, table.header.called(given) if isinstance(given, str) else None
        if column is not None:
            attributes[name] = _checked(table, column, labels, role)
            defaults[keyword] = name
    for column, name in enumerate(table.header.names):
        if name and name not in attributes and column != label_column:
            attributes[name] = _unchecked(table, column)
    return attributes, defaults


def _checked(table: Table, column: int, labels: Labels, role: str) -> Numbers:
    """Refuse a bad value by its line. A blank is a fault only at a stop, so it waits."""
    if role == "skills":
        return np.array(table.columns[column], object)
    values, what = table.values(column), role if role in LIMIT_KEYWORDS else role.replace("_", " ")

    def describe(row: int) -> str:
        return f"{table.place(row)}: the {what} of {labels[row]!r}"

    if role in TIMES and (
        values.dtype.kind not in "if" or table.header.unit(column) not in (None, "min")
    ):
        cells = time_cells(table, column, describe, role in MOMENTS)
        if any(isinstance(cell, StatedTime) for cell in cells):
            return np.array(cells, object)
    if table.lines is not None:
        filled = np.where(values == "", 0, values) if values.dtype.kind == "O" else values
        to_numbers(
            filled,
            describe,
            allow_inf=role in ("tw_late", "penalty"),
        )
    return values


def _unchecked(table: Table, column: int) -> Numbers:
    try:
        return table.values(column)
    except InputError:  # The column may never be used. If it is, no cell must pass for a number.
        return np.array(
            [f"{cell} (decimal mark unclear)" for cell in table.columns[column]], object
        )


def _match(
    area: ServiceArea, table: Table, labels: Labels, weights: Numbers | None, options: Options
) -> tuple[ServiceArea, Ints]:
    """Find each row's node. A graph gains those on no edge, provided that none must be served."""
    found = [area.labels.find_by_text(label) for label in labels.to_list()]
    strangers = [row for row, node in enumerate(found) if node is None]
    network = area.network
    for rank, row in enumerate(strangers):
        is_idle = weights is not None and _is_zero(weights[row])
        may_stay = is_idle or options.stop_options.get("unreachable") == "drop"
        if not (may_stay and isinstance(network, GraphNetwork)):
            unknown = labels.take(np.array(strangers[rank:]))
            nodes = "node" if len(unknown) == 1 else "nodes"
            raise InputError(f"{table.place(row)}: the network has no {nodes} {listing(unknown)}")
        found[row] = network.size + rank
    node = np.array(found, np.int64)
    if len(np.unique(node)) < len(node):  # As 1 and "1".
        table.check_distinct([str(label) for label in labels.to_list()])
    if strangers:
        area = conversion.with_isolated_nodes(area, labels.take(np.array(strangers)))
    return area, node


def _spread(values: Numbers, node: Ints, size: int, absent: int | None) -> Numbers:
    keeps_type = values.dtype.kind in "if" and (absent is not None or len(node) == size)
    spread = np.zeros(size, values.dtype) if keeps_type else np.full(size, absent, object)
    spread[node] = values
    return spread


def _is_zero(value: object) -> bool:
    return bool(parse([str(value)])[0] == 0)


def _drawing_coordinates(table: Table, geographic: bool) -> Floats:
    axes = ("lon", "lat") if geographic else ("x", "y")
    x, y = (_unchecked(table, table.header.all(axis)[0]) for axis in axes)
    return conversion.drawable(zip(x.tolist(), y.tolist(), strict=True))


def _warnings(table: Table, options: Options) -> tuple[str, ...]:
    """Name the columns of limits that are not used. A demand alone limits nothing."""
    header, given = table.header, options.stop_options
    if options.constraints is not None and not options.constraints:
        return ()
    roles = [role for role in LIMIT_KEYWORDS if role != "demand" and given.get(role) is None]
    unasked = [] if options.constraints else [c for role in roles for c in header.all(role)]
    columns = {*unasked, *header.all("unmodelled")}
    if columns:
        keywords = (*ROLE_OF_KEYWORD, *LIMIT_KEYWORDS)
        columns -= {
            header.called(name) for key in keywords if isinstance(name := given.get(key), str)
        }
    names = [header.names[column] for column in sorted(columns)]
    if not names:
        return ()
    if not options.constraints:
        return (ignored_limits(names),)
    return (
        f"ignored: {listing(names)}; a capacity belongs to the vehicles (--capacity), and a window"
        " is the two columns tw_early and tw_late",
    )
