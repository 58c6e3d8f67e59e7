"""A solution as a pandas frame, with a row for each stop."""

from typing import Any

import numpy as np

from mlp.core.features import DEMAND, TW_EARLY, TW_LATE
from mlp.io.solutions.units import Units
from mlp.io.solutions.visits import Timetable
from mlp.model.extras import MissingExtraError
from mlp.solution import Solution

_TIMES = ("departure", "arrival", "start", "end")


def to_frame(solution: Solution) -> Any:
    """Return the stops in the order of the routes, and then those that are left out."""
    try:
        import pandas
    except ImportError:
        raise MissingExtraError("a frame needs pandas; run: pip install pandas") from None
    area, table, units = solution._dispatch.area, Timetable(solution), Units.of(solution.instance)
    served = [
        (run, order, stop, visit)
        for run in table.runs
        for order, (stop, visit) in enumerate(run.served, 1)
    ]
    stops = [stop for _, _, stop, _ in served] + table.left_out
    nodes = np.array([stop.node for stop in stops], np.int64)

    def column(values: list[Any], dtype: Any = float) -> Any:
        return pandas.Series(values + [None] * (len(stops) - len(values)), dtype=dtype)

    columns = {
        "vehicle": column([run.number for run, *_ in served], "Int64"),
        "vehicle_name": column([run.name for run, *_ in served], object),
        "order": column([order for _, order, *_ in served], "Int64"),
        "stop": column([stop.label for stop in stops], object),
        "node": column(area.labels.take(nodes), object),
    }
    times = {name: [getattr(visit, name) for *_, visit in served] for name in _TIMES}
    columns |= {name: column(values) for name, values in times.items()}
    columns["wait"] = columns["start"] - columns["arrival"]
    if units.has_clock:
        for name, values in times.items():
            columns[f"{name}_clock"] = column([units.clock(time) for time in values], object)
    columns["distance"] = column([visit.distance for *_, visit in served])
    columns["weight"] = column([stop.weight for stop in stops])
    for value in (DEMAND, TW_EARLY, TW_LATE):
        if value in solution._dispatch.stops.values:
            columns[value.keyword] = column([getattr(stop, value.keyword) for stop in stops])
    if solution._dispatch.stops.skills:
        columns["skills"] = column([stop.skills for stop in stops], object)
    if area.coordinates is not None:
        names = ("lon", "lat") if area.geographic else ("x", "y")
        columns |= dict(zip(names, area.coordinates[nodes].T, strict=True))
    return pandas.DataFrame(columns)
