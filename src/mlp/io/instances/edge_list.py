"""Tables with one row for each edge."""

from dataclasses import replace

import numpy as np

from mlp.errors import InputError, listing
from mlp.io.instances.content import Content, Options
from mlp.io.text.table import Table
from mlp.model import conversion
from mlp.model.area import ServiceArea
from mlp.model.crs import is_geographic
from mlp.model.shapes import edge_geometry, end_coordinates
from mlp.model.units import length_unit_in, street_unit


def read_edges(table: Table, options: Options) -> Content:
    """Read ``source,target,length``. Edges are undirected unless the options say otherwise."""
    options.allow("an edge list", "weight", "directed", "decimal")
    header = table.header
    ends = (table.names(header.require(role)) for role in ("source", "target"))
    labels, sources, targets = conversion.number_nodes(*ends)
    if options.weight is None:
        lengths, unit = np.ones(len(table), np.int64), None
    elif (column := header.length(options.weight)) is None:
        wanted = "length" if options.weight == "auto" else options.weight
        raise InputError(
            f"there is no column {wanted!r} among {listing([n for n in header.names if n])};"
            " name the column of lengths with weight=, or count 1 for each edge with weight=None"
        )
    else:
        lengths = table.numbers(column, conversion.describe_edges(labels, sources, targets))
        name = header.names[column]
        unit = length_unit_in(name) if table.crs is None else street_unit(name, True)
    network = conversion.graph_network(
        labels, sources, targets, lengths, directed=bool(options.directed)
    )
    warnings = tuple(
        f"the column {header.names[column]!r} is ignored: every edge is two-way, unless"
        " directed=True makes every row one-way"
        for column in header.all("one_way")
        if options.directed is None
    )
    area = ServiceArea(network, labels, length_unit=unit)
    if table.shapes is not None:
        points = end_coordinates(len(labels), (sources, targets), table.shapes)
        lines = edge_geometry(
            (sources, targets), lengths, table.shapes, points, bool(options.directed)
        )
        area = replace(
            area,
            coordinates=points,
            geographic=is_geographic(table.crs),
            crs=table.crs,
            edge_geometry=lines,
        )
    return Content(area, int(sources[0]), warnings=warnings)
