"""The tables that are handed out, in the workbook and on the page."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from mlp.io.solutions.units import Units, short_number
from mlp.io.solutions.visits import Run, Stop, Timetable, Visit
from mlp.solution import Solution

Row = dict[str, Any]  # By heading. None is a blank cell.


class Label(NamedTuple):
    """A cell that names something, and so is never rounded."""

    value: Hashable


class Sheet(NamedTuple):
    """A table, without the columns that would be empty."""

    title: str
    header: list[str]
    rows: list[list[Any]]


class Sheets:
    """Makes the sheets of a solution. Times are clock times if it has them, and else numbers."""

    def __init__(self, solution: Solution, timetable: Timetable) -> None:
        self._solution, self._timetable = solution, timetable
        self._area, self._units = solution._dispatch.area, Units.of(solution.instance)
        self._minutes = "" if self._units.timing is None else " (min)"
        self._metres = " (m)" if self._units.in_metres else ""
        self._time_unit = "" if self._units.has_clock else self._minutes

    def fleet(self) -> Sheet:
        """Return a row for each vehicle."""
        rows = [
            {
                "Vehicle": run.name,
                "Stops": len(run.served),
                "From": Label(self._area.labels[run.start_node]),
                **self._times(
                    Leaves=run.visits[0].departure if run.visits else None,
                    Finishes=run.visits[-1].end if run.visits else None,
                    **{"Shift ends": run.vehicle.tw_late},
                ),
                f"Distance{self._metres}": self._length(sum(v.distance for v in run.visits)),
                "Load": load or None,
                "Capacity": run.vehicle.capacity,
                "Skills": ", ".join(map(str, run.vehicle.skills)) or None,
            }
            for run, load in zip(self._timetable.runs, self._solution.loads, strict=True)
        ]
        return _sheet("Vehicles", rows)

    def of_run(self, run: Run) -> Sheet:
        """Return a row for a vehicle's start, for each of its stops, and for any end."""
        leaves = run.visits[0].departure if run.visits else None
        rows = [{"#": "start", "Stop": Label(self._area.labels[run.start_node])}]
        rows[0] |= self._times(Arrival=None, Start=None, End=leaves)
        order = 0
        for visit in run.visits:
            order += visit.stop is not None
            rows.append(self._visit(order, visit))
        for row, node in zip(rows, [run.start_node, *(v.node for v in run.visits)], strict=True):
            row |= self._position(node)
        return _sheet(run.name, rows, last=tuple(self._position(run.start_node)))

    def left_out(self) -> Sheet:
        """Return a row for each stop that no vehicle serves."""
        rows = [
            {"Stop": Label(stop.label), **self._asked(stop), **self._position(stop.node)}
            for stop in self._timetable.left_out
        ]
        return _sheet("Unassigned", rows)

    def restored(self) -> Sheet:
        """Return a row for each node of a damaged network that comes back on."""
        rows = []
        if (damage := self._solution.instance._damage) is not None:
            for label, time in self._solution.restored.items():
                weight = damage.customers[damage.area.labels.index(label, "node")].item()
                back_on = self._times(**{"Back on": time})
                rows.append({"Node": Label(label), **back_on, "Customers": weight})
        return _sheet("Back on", rows)

    def _visit(self, order: int, visit: Visit) -> Row:
        driven = {f"Distance{self._metres}": self._length(visit.distance)}
        if (stop := visit.stop) is None:
            end = {"#": "end", "Stop": Label(self._area.labels[visit.node])}
            return end | self._times(Arrival=visit.arrival) | driven
        return {
            "#": order,
            "Stop": Label(stop.label),
            **self._times(Arrival=visit.arrival, Start=visit.start, End=visit.end),
            f"Wait{self._minutes}": self._span(visit.start - visit.arrival) or None,
            **self._asked(stop),
            **driven,
        }

    def _asked(self, stop: Stop) -> Row:
        node, is_repair = self._area.labels[stop.node], bool(self._solution.outage)
        return {
            **self._times(Earliest=stop.tw_early, Latest=stop.tw_late),
            "Node": None if node == stop.label else Label(node),
            "Brings back" if is_repair else "Weight": stop.weight,
            "Demand": stop.demand,
            "Skills": ", ".join(map(str, stop.skills)) or None,
        }

    def _position(self, node: int) -> Row:
        if self._area.coordinates is None:
            return {}
        point = self._area.coordinates[node]
        x, y = (None, None) if np.isnan(point).any() else point.tolist()
        return {"Latitude": y, "Longitude": x} if self._area.geographic else {"x": x, "y": y}

    def _times(self, **times: float | None) -> Row:
        write = self._units.time if self._units.has_clock else self._span
        return {
            name + self._time_unit: None if time is None or time == np.inf else write(time)
            for name, time in times.items()
        }

    def _span(self, time: float) -> float:
        return float(short_number(time)) if self._units.timing is None else round(time, 1)

    def _length(self, length: float) -> float:
        return round(length) if self._units.in_metres else float(short_number(length))


def _sheet(title: str, rows: list[Row], last: tuple[str, ...] = ()) -> Sheet:
    """Columns come in the order of their first mention, but those of `last` at the end."""
    used = {name for row in rows for name, cell in row.items() if cell is not None}
    mentioned = dict.fromkeys(name for row in rows for name in row if name in used)
    header = sorted(mentioned, key=lambda name: name in last)
    return Sheet(title, header, [[row.get(name) for name in header] for row in rows])
