"""The schedule as a Gantt chart."""

import math
from typing import TYPE_CHECKING, Any

from mlp.io.solutions.units import Units
from mlp.io.solutions.visits import Run, Timetable, Visit, vehicle_index
from mlp.show.plot.canvas import (
    BLUE,
    GREEN,
    INK,
    LITERAL,
    ORANGE,
    add_legend,
    axes_or_new,
    headline,
    printable,
    set_time_axis,
    style_chart,
)
from mlp.show.text import stop_text
from mlp.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bar = tuple[float, float, float]  # Its row, and the times at which it begins and ends.

# For each kind of bar its colour and its height, in rows. Later kinds lie on top.
_STYLES = {
    "shift": ("#ececec", 0.9),
    "window": (GREEN, 0.035),
    "travel": ("#8f8f8f", 0.16),
    "waiting": (ORANGE, 0.16),
    "service": (BLUE, 0.36),
}
_OWN_ROW_WINDOW = ("#bfe6d8", 0.7)
_WINDOW_LANES = 5
_MOST_NAMED_ROWS = 40
_MOST_RANKED_ROWS = 12
_LONGEST_IDLE_SHIFT = 2  # The axis shows the end of a shift up to this multiple of the plan's.


def plot_schedule(solution: Solution, ax: "Axes | None" = None, vehicle: object = None) -> "Axes":
    """Draw a row for each vehicle or, for one `vehicle`, a row for each of its stops."""
    timetable, styles = Timetable(solution), _STYLES
    runs = timetable.runs
    if vehicle is not None:
        runs = [runs[vehicle_index(solution, vehicle)]]
        styles = _STYLES | {"window": _OWN_ROW_WINDOW}
    ax = axes_or_new(ax)
    end = _axis_end(runs)
    bars: dict[str, list[Bar]] = {kind: [] for kind in styles}
    if vehicle is None:
        names, title = [run.name for run in runs], headline(solution)
        for row, run in enumerate(runs):
            _add_shift(bars, row, run, end)
            for position, visit in enumerate(run.visits):
                _add_visit(bars, row, visit, row + 0.22 + 0.05 * (position % _WINDOW_LANES), end)
    else:
        visits, title = runs[0].visits, runs[0].name
        names = [stop_text(visit.stop.label) if visit.stop else "end" for visit in visits]
        for row, visit in enumerate(visits):
            _add_shift(bars, row, runs[0], end)
            _add_visit(bars, row, visit, row, end)
    entries = [(_draw(ax, bars[kind], *styles[kind], end), kind) for kind in styles if bars[kind]]
    if vehicle is None and len(runs) <= _MOST_RANKED_ROWS:
        _write_ranks(ax, runs, end)
    named = range(0, len(names), math.ceil(len(names) / _MOST_NAMED_ROWS) or 1)
    ax.set_yticks(named, [printable(names[row], 24) for row in named], size=8, **LITERAL)
    ax.set(xlim=(0, end), ylim=(max(len(names), 1) - 0.5, -0.5))
    style_chart(ax, title, "", "")
    set_time_axis(ax, Units.of(solution.instance))
    ax.grid(False, axis="y")
    if entries:
        add_legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=5)
    return ax


def _axis_end(runs: list[Run]) -> float:
    finish = max((run.visits[-1].end for run in runs if run.visits), default=0)
    shift_ends = [run.vehicle.tw_late or 0 for run in runs]
    near = [time for time in shift_ends if time <= _LONGEST_IDLE_SHIFT * finish]
    return 1.02 * max([finish, *near]) or 1.0


def _add_shift(bars: dict[str, list[Bar]], row: int, run: Run, end: float) -> None:
    opens, closes = run.vehicle.available, run.vehicle.tw_late
    if opens or closes is not None:
        bars["shift"].append((row, opens, end if closes is None else min(closes, end)))


def _add_visit(bars: dict[str, list[Bar]], row: int, visit: Visit, lane: float, end: float) -> None:
    """The stop's window goes in the row `lane`."""
    if visit.arrival > visit.departure:
        bars["travel"].append((row, visit.departure, visit.arrival))
    if visit.start > visit.arrival:
        bars["waiting"].append((row, visit.arrival, visit.start))
    if (stop := visit.stop) is not None:
        bars["service"].append((row, visit.start, visit.end))
        if stop.tw_early is not None or stop.tw_late is not None:
            closes = end if stop.tw_late is None else min(stop.tw_late, end)
            bars["window"].append((lane, stop.tw_early or 0, closes))


def _draw(ax: "Axes", bars: list[Bar], colour: str, height: float, end: float) -> Any:
    """A short bar has an outline that keeps it in sight; a long one, a gap to its neighbours."""
    from matplotlib.collections import PolyCollection

    half = height / 2
    corners = [
        [(begins, row - half), (ends, row - half), (ends, row + half), (begins, row + half)]
        for row, begins, ends in bars
    ]
    rims = ["white" if ends - begins > 0.01 * end else colour for _, begins, ends in bars]
    drawn = PolyCollection(corners, facecolors=colour, edgecolors=rims, linewidths=0.4)
    return ax.add_collection(drawn, autolim=False)


def _write_ranks(ax: "Axes", runs: list[Run], end: float) -> None:
    """Write a rank above each service that is far enough from the last one written."""
    for row, run in enumerate(runs):
        written = -math.inf
        for rank, (_, visit) in enumerate(run.served, 1):
            middle, text = (visit.start + visit.end) / 2, str(rank)
            if middle - written >= 0.011 * end * (len(text) + 0.5):
                ax.text(middle, row - 0.19, text, size=7, color=INK, ha="center", va="bottom")
                written = middle
