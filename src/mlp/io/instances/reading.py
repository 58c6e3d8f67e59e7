"""`read`: find a file's format from its content, and make an instance of it."""

import re
import warnings
from collections.abc import Hashable
from typing import Any, Unpack

from mlp.errors import InputError, InputWarning, listing
from mlp.instance import Instance, StopOptions, with_defaults
from mlp.io.instances import graphml, matrix_table, node_table, pace, point_lists, solomon, tsplib
from mlp.io.instances.content import Content, Options
from mlp.io.instances.edge_list import read_edges
from mlp.io.text import tsplib_syntax
from mlp.io.text.sheet import find_header
from mlp.io.text.source import errors_in, read_text, unified
from mlp.io.text.table import Table
from mlp.model import conversion
from mlp.model.headers import Header

_HEAD_CHARACTERS = 2**18  # The format must show within this much text.
_FORMATS = (
    (graphml.is_xml, graphml.read_graphml),
    (solomon.is_solomon, solomon.read_solomon),
    (tsplib_syntax.is_tsplib, tsplib.read_tsplib),
    (pace.is_pace, pace.read_pace),
    (point_lists.is_trp, point_lists.read_trp),
    (point_lists.is_chao, point_lists.read_chao),
)


def read(
    path: Any,
    *,
    root: Hashable = None,
    node_file: Any = None,
    constraints: bool | None = None,
    weight: str | None = "auto",
    rounding: str | None = None,
    directed: bool | None = None,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **stop_options: Unpack[StopOptions],
) -> Instance:
    """Read an instance from a file, which may be gzipped, or from a pandas frame.

    The format is found from the content: TSPLIB, VRPLIB, OPLib, Solomon, TRP, Tsiligirides or Chao,
    PACE, GraphML, or a table of edges, of points or of distances. `Instance` describes `stops`,
    `speed`, `unreachable` and the stops' values and limits. A keyword overrides the file.

    Parameters
    ----------
    root
        A label or its text. Left out, it is the file's depot, else its first node.
    node_file
        A file or frame with the columns ``node,weight,…``. Nodes that it leaves out weigh 0.
    constraints
        True uses the file's demands, windows, skills, penalties and vehicles. False ignores them
        silently, and None ignores them with a warning.
    weight
        The column or attribute that holds an edge's length; None counts 1 for each edge.
    rounding
        ``"tsplib"`` (the file's own rule, else to nearest), ``"floor"`` or ``"exact"``.
    directed
        True makes each row of an edge list one-way; False ignores GraphML's directions.
    metric
        For points: ``"euclidean"``, ``"manhattan"``, or ``"haversine"`` (the default for lat, lon).
    decimal
        ``"."`` or ``","``, for a file in which numbers such as 1,234 are ambiguous.
    encoding
        For a file that is not UTF-8, UTF-16 or Windows-1252.

    Raises
    ------
    InputError
        If the file is unreadable, malformed, ambiguous or past a limit, or if an option does not
        apply to its format. What a file holds beyond the model gives an `InputWarning`.
    """
    options = Options(weight, rounding, directed, metric, decimal, dict(stop_options), constraints)
    with errors_in(_name(path)):
        if _is_frame(path):
            content = _read_frame(path, options)
        else:
            content = _read_text(unified(read_text(path, encoding)), options)
    if node_file is not None:
        with errors_in(_name(node_file)):
            table = _node_table(node_file, decimal, encoding)
            content = node_table.add_nodes(content, table, options)
    for warning in content.warnings:
        warnings.warn(f"{_name(path)}: {warning}", InputWarning, stacklevel=2)
    node = _root(content, root)
    with errors_in(_name(path)):
        fleet = content.fleet.vehicles(content.area, node)
    return Instance._on(content.area, node, fleet, **with_defaults(stop_options, content.defaults))


def _is_frame(source: object) -> bool:
    return hasattr(source, "iloc")


def _name(source: object) -> str:
    return "the frame" if _is_frame(source) else re.sub(r"\s", " ", str(source)[:500])


def _root(content: Content, root: Hashable) -> int:
    if root is None:
        return content.root
    labels = content.area.labels
    for spelling in (root, unified(str(root))):
        if (found := labels.find_by_text(spelling)) is not None:
            return found
    return labels.index(root, "root")


def _read_text(text: str, options: Options) -> Content:
    head = text[:_HEAD_CHARACTERS]
    for recognises, read_format in _FORMATS:
        if recognises(head):
            return read_format(text, options)
    sheet = find_header(text, options.decimal, _has_edges_or_points)
    if sheet is not None and not matrix_table.is_labelled_matrix(sheet):
        return _read_table(sheet.table(), options)
    sheet = sheet or matrix_table.find_matrix(text, options.decimal)
    if sheet is None:
        beginning = head.strip().partition("\n")[0][:60]
        raise InputError(
            f"the format is unknown (the file begins {beginning!r}): expected TSPLIB, VRPLIB, TRP,"
            f" PACE, GraphML, a distance matrix, or a table of {matrix_table.KNOWN_HEADERS}"
        )
    return matrix_table.read_matrix(sheet, options)


def _has_edges_or_points(header: Header) -> bool:
    return header.has("source", "target") or header.has_points()


def _read_table(table: Table, options: Options) -> Content:
    header = table.header
    if not header.has("source", "target"):
        return node_table.read_points(table, options)
    # Points may have a weight, and a time window with a start and an end.
    has_length = set(header.all("length")) - set(header.all("weight"))
    if header.has_points() and options.weight == "auto" and not has_length:
        raise InputError(
            f"the columns {listing(header.names)} could describe edges or points; for edges, name"
            " the length with weight=, and for points, rename the columns that look like ends"
        )
    return read_edges(table, options)


def _read_frame(frame: Any, options: Options) -> Content:
    table = Table.of_frame(frame)
    if not len(table):
        raise InputError("there are no rows")
    if not hasattr(frame, "columns"):
        raise InputError("a series holds no edges, points or distances")
    if _has_edges_or_points(table.header) and set(frame.columns) != set(frame.index):
        return _read_table(table, options)
    if len(frame.columns) - len(frame) not in (0, 1):
        raise InputError(
            f"{listing(list(frame.columns))} is no header of {matrix_table.KNOWN_HEADERS}, and the"
            " frame is no square matrix"
        )
    options.allow("a distance matrix")
    return Content(conversion.area_of_matrix(frame, None))


def _node_table(source: Any, decimal: str | None, encoding: str | None) -> Table:
    if _is_frame(source):
        return Table.of_frame(source)
    text = unified(read_text(source, encoding))
    for suits in (node_table.has_known_values, node_table.has_labels):
        if sheet := find_header(text, decimal, suits):
            return sheet.table()
    raise InputError("a node file needs a header such as node,weight")
