"""A damaged network: its spots, who repairs them, and when each part is back on."""

from typing import TYPE_CHECKING

import numpy as np

from mlp.core.pricing import repairs_in_turn
from mlp.io.solutions.units import Units
from mlp.io.solutions.visits import vehicle_names
from mlp.model.damage import Damage
from mlp.show.plot.canvas import (
    GREY,
    INK,
    PALE,
    distinct_colours,
    headline,
    printable,
    set_title,
    time_ticks,
    vehicle_headline,
)
from mlp.show.plot.maps import Map
from mlp.show.scene import Scene, edges_of
from mlp.show.text import counted
from mlp.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_LEGEND = 10
_MOST_JOINED = 60  # Spots. The legs between more would hide the network.
_STREET = "#e8e4da"


def plot_damage(solution: Solution, damage: Damage, ax: "Axes", crew: int | None) -> "Axes":
    """Colour the network by the time at which it is back on, and each spot by its crew.

    A spot's disc grows with the weight that its repair brings back. With the index of a `crew`,
    only its own spots are shown.
    """
    scene, fleet_size = Scene(solution), len(solution._sites)
    shown = list(range(fleet_size)) if crew is None else [crew]
    routes = [solution._sites[one] for one in shown]
    repairs, done = repairs_in_turn(solution._sites, solution._schedule.times)
    marked = np.concatenate([damage.sources, scene.start_nodes])
    drawing = Map(ax, scene.area, scene.layout, marked, scene.focus(crew))
    if len(streets := scene.streets()):
        drawing.draw_background(streets, _STREET)
    _draw_restoration(drawing, scene, float(done.max(initial=0)) or 1, Units.of(solution.instance))
    colours, sites = distinct_colours(fleet_size)[shown], np.concatenate(routes)
    ends = damage.ends if crew is None else damage.ends[sites - 1]
    broken_edges = ends[ends[:, 0] != ends[:, 1]]
    drawing.draw_marks(drawing.position[broken_edges].mean(axis=1), "x", INK, "damaged edge")
    unrepaired = scene.stop_node[solution._schedule.unassigned - 1]
    drawing.draw_marks(drawing.position[unrepaired], "X", GREY, "not repaired")
    spots = [dict.fromkeys(damage.area.labels.take(damage.ends[site - 1])) for site in sites]
    drawing.draw_stops(
        scene.stop_node[sites - 1],
        damage.outage.brought_back(repairs)[sites],
        np.repeat(colours, [len(route) for route in routes], axis=0),
        np.concatenate([np.arange(1, len(route) + 1) for route in routes]),
        ["–".join(map(str, spot)) for spot in spots],
    )
    if len(sites) <= _MOST_JOINED:
        for one, colour in zip(shown, colours, strict=True):
            if legs := scene.legs(one):
                ax.plot(*np.concatenate(legs).T, ls=":", lw=1, color=colour, zorder=2.5)
                drawing.draw_arrows(legs, colour[None])
    drawing.draw_starts()
    names = vehicle_names(solution)
    crews = [
        (colour, f"{printable(names[one], 24)}: {counted(len(route), 'spot')}")
        for one, colour, route in zip(shown, colours, routes, strict=True)
    ]
    drawing.draw_legend([*crews[: len(crews) * (len(crews) <= _MOST_IN_LEGEND)], (PALE, "not off")])
    set_title(ax, headline(solution) if crew is None else vehicle_headline(solution, crew))
    return ax


def _draw_restoration(drawing: Map, scene: Scene, end: float, units: Units) -> None:
    """Give each edge that was off the colour of the time at which it carries supply again."""
    from matplotlib import cm, colormaps, colors

    edges, times = edges_of(scene.area), scene.back_on()
    shades = colors.ListedColormap(colormaps["magma_r"](np.linspace(0.12, 0.9, 256)))
    scale = cm.ScalarMappable(colors.Normalize(0, end), shades)
    restored = np.isfinite(times)
    drawing.draw_edges(edges[restored], np.asarray(scale.to_rgba(times[restored])))
    if (still_off := times == np.inf).any():
        drawing.draw_edges(edges[still_off], colors.to_rgba_array([GREY]), "still off")
    bar = drawing.ax.inset_axes((1.05, 0.15, 0.02, 0.7))
    drawing.ax.figure.colorbar(scale, bar, label="time back on")
    if units.timing is not None:
        bar.set_yticks(*time_ticks(units, end, 6))
    bar.tick_params(labelsize=8)
