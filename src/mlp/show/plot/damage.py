"""A damaged network: its spots, who repairs them, and when each part is back on."""

from typing import TYPE_CHECKING

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from mlp.core.outage import OFF
from mlp.core.pricing import repairs_in_turn
from mlp.model.damage import Damage
from mlp.show.plot.canvas import GREY, INK, PALE, distinct_colours, headline, set_title
from mlp.show.plot.maps import Map
from mlp.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_LEGEND = 10
_MOST_JOINED = 60  # Spots. Lines between more would hide the network.


def plot_damage(solution: Solution, damage: Damage, ax: "Axes") -> "Axes":
    """Colour the network by the time at which it is back on, and each spot by its crew.

    A spot's disc grows with the weight that its repair brings back.
    """
    routes = solution._sites
    repairs, done = repairs_in_turn(routes, solution._schedule.times)
    node = np.append(0, damage.ends[:, 0])  # By site.
    yards = [damage.area.labels.find(route[0]) for route in solution.routes]
    marked = np.array([*damage.sources, *(yard for yard in yards if yard is not None)])
    drawing = Map(ax, damage.area, np.concatenate([marked, damage.ends.ravel()]))
    _draw_restoration(drawing, damage, repairs, done)
    colours, sites = distinct_colours(len(routes)), np.concatenate(routes)
    if len(sites) <= _MOST_JOINED:
        for yard, route, colour in zip(yards, routes, colours, strict=True):
            path = node[route] if yard is None else np.append(yard, node[route])
            ax.plot(*drawing.position[path].T, ls=":", lw=1, color=colour, zorder=2.5)
    broken_edges = damage.ends[damage.ends[:, 0] != damage.ends[:, 1]]
    drawing.draw_marks(drawing.position[broken_edges].mean(axis=1), "x", INK, "damaged edge")
    unrepaired = np.setdiff1d(np.arange(1, len(node)), sites)
    drawing.draw_marks(drawing.position[node[unrepaired]], "X", GREY, "not repaired")
    names = [dict.fromkeys(damage.area.labels.take(damage.ends[site - 1])) for site in sites]
    drawing.draw_stops(
        node[sites],
        damage.outage.brought_back(repairs)[sites],
        np.repeat(colours, [len(route) for route in routes], axis=0),
        np.concatenate([np.arange(1, len(route) + 1) for route in routes]),
        ["–".join(map(str, ends)) for ends in names],
    )
    drawing.draw_starts(marked)
    crews = [
        (colour, f"crew {number}: {len(route):,} spot{'s' * (len(route) != 1)}")
        for number, (colour, route) in enumerate(zip(colours, routes, strict=True), 1)
    ]
    drawing.draw_legend([*crews[: len(crews) * (len(crews) <= _MOST_IN_LEGEND)], (PALE, "not off")])
    set_title(ax, headline(solution))
    return ax


def _draw_restoration(drawing: Map, damage: Damage, repairs: Ints, done: Numbers) -> None:
    """Give each edge that was off the colour of the time at which it carries supply again."""
    from matplotlib import cm, colormaps, colors

    finished: Floats = np.full(damage.outage.spot_count + 2, -np.inf)
    finished[repairs], finished[OFF] = done, np.inf
    back = finished[damage.outage.flood(repairs).restorer[damage.part]]
    edges = np.column_stack([damage.graph.sources, damage.graph.targets])
    times = back[edges].max(axis=1)
    shades = colors.ListedColormap(colormaps["magma_r"](np.linspace(0.12, 0.9, 256)))
    scale = cm.ScalarMappable(colors.Normalize(0, float(done.max(initial=0)) or 1), shades)
    restored = np.isfinite(times)
    drawing.draw_edges(edges[restored], np.asarray(scale.to_rgba(times[restored])))
    if (still_off := times == np.inf).any():
        drawing.draw_edges(edges[still_off], colors.to_rgba_array([GREY]), "still off")
    bar = drawing.ax.inset_axes((1.05, 0.15, 0.02, 0.7))
    drawing.ax.figure.colorbar(scale, bar, label="time back on")
    bar.tick_params(labelsize=8)
