"""What the page's script draws, as JSON's types. All texts are made here, not in the script."""

import colorsys
import math
from typing import Any

import numpy as np

from _minlatency.arrays import Floats
from mlp.io.solutions.courses import straight_pieces
from mlp.io.solutions.units import Units, round_step
from mlp.io.solutions.visits import Run, Stop, Timetable, Visit
from mlp.show.plot.canvas import COLOURS
from mlp.show.scene import Scene, edges_of
from mlp.show.text import spelt_out, stop_text
from mlp.solution import Solution

_GRID = 200_000  # Points are whole numbers up to about this.
_MOST_SLIDER_STEPS = 1500
_GOLDEN_TURN = 0.381966
_NEVER_OFF, _STILL_OFF = -1, -2


def colour_of(vehicle: int) -> str:
    """Return the colour of the vehicle at this index."""
    if vehicle < len(COLOURS):
        return COLOURS[vehicle]
    shares = colorsys.hls_to_rgb(vehicle * _GOLDEN_TURN % 1, 0.32 + 0.08 * (vehicle % 3), 0.7)
    return "#" + "".join(f"{round(255 * share):02x}" for share in shares)


class _Grid:
    """Whole numbers for points, with y downwards and equal lengths along both axes."""

    def __init__(self, scene: Scene) -> None:
        position = scene.layout.position
        low, high = np.nanmin(position, axis=0), np.nanmax(position, axis=0)
        stretch = scene.layout.stretch * (1, -1)
        self._origin = low
        self._scale = stretch * _GRID / (float(np.abs((high - low) * stretch).max()) or 1.0)

    def __call__(self, points: Floats) -> list[int]:
        """Return x and y by turns."""
        return list(np.rint((points - self._origin) * self._scale).astype(int).ravel().tolist())


def page_data(solution: Solution, timetable: Timetable) -> dict[str, Any]:
    """Return the map, the timetable, the service curve and the slider's steps."""
    scene, units = Scene(solution), Units.of(solution.instance)
    grid, end = _Grid(scene), timetable.end or 1
    step = round_step(end / _MOST_SLIDER_STEPS)
    step = step if units.timing is None else max(step, 1)
    times = [count * step for count in range(math.ceil(end / step) + 1)]
    times[-1] = max(times[-1], end)
    stop_points = np.reshape(grid(np.nan_to_num(scene.layout.position[scene.stop_node])), (-1, 2))

    def stop_data(stop: Stop) -> dict[str, Any]:
        return {
            "label": spelt_out(stop_text(stop.label)),
            "point": stop_points[stop.site - 1].tolist(),
            "window": [stop.tw_early, stop.tw_late],
        }

    def visit_data(visit: Visit, leg: Floats) -> dict[str, Any]:
        times = {name: getattr(visit, name) for name in ("departure", "arrival", "start", "end")}
        data = {"leg": grid(leg), **times}
        if visit.stop is not None:
            span = dict.fromkeys([units.time(visit.start), units.time(visit.end)])
            data |= stop_data(visit.stop) | {"when": " to ".join(span)}
        return data

    def run_data(index: int, run: Run) -> dict[str, Any]:
        closes = None if run.vehicle.tw_late == math.inf else run.vehicle.tw_late
        return {
            "name": spelt_out(run.name),
            "colour": colour_of(index),
            "start": grid(scene.start(index)),
            "shift": [run.vehicle.available, closes],
            "visits": list(map(visit_data, run.visits, scene.legs(index))),
        }

    return {
        "damaged": bool(solution.outage),
        "moments": [[time, units.time(time)] for time in times],
        "ticks": [units.ticks(times[-1], most) for most in (12, 6, 3)],
        **_network(solution, scene, grid),
        "vehicles": [run_data(*numbered) for numbered in enumerate(timetable.runs)],
        "leftOut": [stop_data(stop) for stop in timetable.left_out],
        "curve": _curve(solution, timetable),
    }


def _network(solution: Solution, scene: Scene, grid: _Grid) -> dict[str, Any]:
    """Return segments as four numbers each and, on a damaged network, when each is back on."""
    layout, streets = scene.layout, scene.streets()
    segments, edge = straight_pieces(edges_of(scene.area), layout.position, layout.bends)
    known = ~np.isnan(segments).any(axis=(1, 2))
    back_on = scene.back_on()[edge[known]] if solution.outage else np.zeros(0)
    return {
        "segments": grid(segments[known]),
        "backOn": np.nan_to_num(back_on, neginf=_NEVER_OFF, posinf=_STILL_OFF).tolist(),
        "streets": grid(streets[~np.isnan(streets).any(axis=(1, 2))]),
    }


def _curve(solution: Solution, timetable: Timetable) -> dict[str, Any]:
    """Return the weight served by each end of a service, and the whole that waits."""
    served = [(visit.end, stop.weight) for run in timetable.runs for stop, visit in run.served]
    whole = solution.outage.get("customers_off", sum(stop.weight for stop in timetable.stops))
    if not whole and not solution.outage:
        served, whole = [(time, 1) for time, _ in served], len(timetable.stops)
    times, weights = np.array(sorted(served), float).reshape(-1, 2).T
    return {"times": times.tolist(), "served": np.cumsum(weights).tolist(), "whole": whole}
