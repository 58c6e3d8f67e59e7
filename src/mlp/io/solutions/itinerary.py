"""A solution as a CSV itinerary: ``vehicle,order,node,time``.

Each vehicle has a row of order 0 for its start, a row for each stop and, if routes are closed and
it has left, a last row for its return.
"""

import codecs
import re
from collections.abc import Hashable
from itertools import pairwise

from mlp.errors import InputError
from mlp.io.solutions.plan import Finders, Plan, Route
from mlp.io.text.label_text import Finder, encoded
from mlp.io.text.sheet import find_header
from mlp.io.text.table import Table
from mlp.model.headers import Header
from mlp.solution import Solution

# A spreadsheet takes these for the beginning of a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = re.compile(r"(?!-\d+(\.\d+)?$)[=+\-@'＝＋－＠]")
_NEEDS_QUOTES = re.compile('[",;|]')


def to_bytes(solution: Solution) -> bytes:
    """Return the content of a CSV file. Only text beyond ASCII gets Excel's byte order mark."""
    nodes, stops = Finders.of(solution.instance)
    lines = ["vehicle,order,node,time"]
    for vehicle, (start, *served) in enumerate(solution.routes):
        visits = [(nodes.text(start), solution._dispatch.fleet[vehicle].available)]
        visits += [(stops.text(stop), solution.times[stop]) for stop in served]
        if solution.closed and served:
            visits.append((visits[0][0], visits[-1][1] + _way_home(solution, vehicle)))
        for order, (text, time) in enumerate(visits):
            lines.append(f"{vehicle + 1},{order},{_cell(text)},{time}")
    text = "\n".join(lines) + "\n"
    return (b"" if text.isascii() else codecs.BOM_UTF8) + encoded(text)


def _way_home(solution: Solution, vehicle: int) -> float:
    dispatch = solution._dispatch
    nodes = dispatch.route_nodes(vehicle, solution._sites[vehicle])
    length: float = dispatch.area.network.legs(nodes[-2:-1], nodes[-1:]).item()
    return int(length) if dispatch.scale.integer else length / dispatch.speed


def _cell(text: str) -> str:
    if _NEEDS_APOSTROPHE.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def find_itinerary(text: str) -> Table | None:
    """Return the table, if `text` has an itinerary's header."""

    def suits(header: Header) -> bool:
        return header.has("vehicle", "order", "node")

    sheet = find_header(text, None, suits)
    return None if sheet is None else sheet.table()


def to_plan(table: Table, finders: Finders) -> Plan:
    """Return the routes, however the rows are sorted. Of the times, only the starts' count."""
    cells = table.names(table.header.require("node"))
    order = table.integers(table.header.require("order")).tolist()
    node = [_find(finders.nodes, cell) for cell in cells]
    stop = [_find(finders.stops, cell) for cell in cells]

    def label(finder: Finder, found: list[int | None], row: int) -> Hashable:
        if (index := found[row]) is None:
            raise finder.unknown(cells[row], table.place(row))
        return finder.labels[index]

    trips = _rows_by_vehicle(table, order)
    starts = [
        rows.pop(0) if order[rows[0]] == 0 or stop[rows[0]] is None else None for rows in trips
    ]
    closed = _all_return(trips, starts, node, stop)
    available = _available(table, starts)
    routes = [
        Route(
            None if start is None else label(finders.nodes, node, start),
            [label(finders.stops, stop, row) for row in (rows[:-1] if closed else rows)],
            time,
        )
        for rows, start, time in zip(trips, starts, available, strict=True)
    ]
    return Plan(routes, closed)


def _find(finder: Finder, cell: str) -> int | None:
    """Some spreadsheets keep the apostrophe that marks text, and some remove it."""
    index = finder.find(cell[1:]) if cell.startswith("'") else None
    return finder.find(cell) if index is None else index


def _rows_by_vehicle(table: Table, order: list[int]) -> list[list[int]]:
    column = table.header.require("vehicle")
    table.names(column)
    numbers = table.values(column)
    trips: dict[object, list[int]] = {}
    for row, vehicle in enumerate(numbers.tolist()):
        trips.setdefault(vehicle, []).append(row)
    for rows in trips.values():
        rows.sort(key=order.__getitem__)
        for row, following in pairwise(rows):
            if order[row] == order[following]:
                raise InputError(
                    f"{table.place(following)} has the vehicle and order of {table.place(row)}"
                )
    if numbers.dtype.kind == "O":  # Vehicles with names keep the order of the file.
        return list(trips.values())
    return sorted(trips.values(), key=lambda rows: numbers[rows[0]])


def _all_return(
    trips: list[list[int]], starts: list[int | None], node: list[int | None], stop: list[int | None]
) -> bool:
    """Tell whether each vehicle that left has a last row at its start that serves nothing new."""
    served = {stop[row] for rows in trips for row in rows[:-1]} | {None}
    ends = [(start, rows[-1]) for start, rows in zip(starts, trips, strict=True) if rows]
    return bool(ends) and all(
        start is not None and node[last] == node[start] and stop[last] in served
        for start, last in ends
    )


def _available(table: Table, starts: list[int | None]) -> list[float]:
    column = table.header.called("time")
    if column is None or all(r is None or table.columns[column][r] in ("", "0") for r in starts):
        return [0] * len(starts)
    table.columns[column] = [cell or "0" for cell in table.columns[column]]
    times = table.numbers(column)
    return [0 if row is None else times[row].item() for row in starts]
