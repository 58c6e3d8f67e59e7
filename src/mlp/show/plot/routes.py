"""Routes on the points or the network."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from mlp.errors import InputError
from mlp.instance import Instance
from mlp.model.area import ServiceArea
from mlp.show.plot.canvas import axes_or_new, distinct_colours, headline, set_title
from mlp.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mlp.show.plot.maps import Map

_MOST_IN_LEGEND = 12


def plot_routes(solution: Solution, ax: "Axes | None" = None) -> "Axes":
    """Draw every node that the vehicles pass, on the points or the network.

    Several vehicles get a colour each; a lone vehicle's colour tells the time. A stop's disc grows
    with its weight and, where there is room, bears its rank in the route. Nodes without
    coordinates are laid out. A damaged network shows instead when each part is back on.
    """
    ax = axes_or_new(ax)
    from mlp.show.plot.damage import plot_damage
    from mlp.show.plot.maps import Map

    if (damage := solution.instance._damage) is not None:
        return plot_damage(solution, damage, ax)
    dispatch, routes = solution._dispatch, solution._sites
    area, stops = dispatch.area, dispatch.stops
    visited = [dispatch.route_nodes(vehicle, route) for vehicle, route in enumerate(routes)]
    walks = [area.network.walk(nodes) for nodes in visited]
    unassigned = stops.node[solution._schedule.unassigned - 1]
    drawing = Map(ax, area, np.concatenate([*walks, unassigned]))
    drawing.draw_left_out(unassigned, "unassigned")
    sites = np.concatenate(routes)
    if len(routes) == 1 and len(sites) > 1:
        stop_colours = _colours_by_time(drawing, solution._schedule.times[0])
        drawing.draw_walks(walks, [stop_colours[_next_stop(walks[0], stops.node[sites - 1])]])
        drawing.draw_legend([])
    else:
        colours = distinct_colours(len(routes))
        stop_colours = np.repeat(colours, [len(route) for route in routes], axis=0)
        drawing.draw_walks(walks, list(colours))
        _explain(drawing, colours, "vehicle", [len(route) for route in routes])
    ranks = np.concatenate([np.arange(1, len(route) + 1) for route in routes])
    names = dispatch.stop_labels(sites)
    drawing.draw_stops(stops.node[sites - 1], stops.weight[sites - 1], stop_colours, ranks, names)
    drawing.draw_starts(dispatch.start_node)
    set_title(ax, headline(solution))
    return ax


def plot_paths(
    instance: Instance, walks: Sequence[Sequence[Hashable]], ax: "Axes | None" = None, *, title: str
) -> "Axes":
    """Draw paths, given as lists of nodes, and in grey the stops that none of them lists.

    On a graph, nodes that are not neighbours are joined by a shortest path.
    """
    ax = axes_or_new(ax)
    from mlp.show.plot.maps import Map

    area, stops = instance._area, instance._stops
    paths = [
        np.array([area.labels.index(node, "a path's node") for node in walk], np.int64)
        for walk in walks
        if len(walk)
    ] or [np.array([stops.root])]
    passed = [_walk_through(area, path) for path in paths]
    drawing = Map(ax, area, np.concatenate([*passed, [stops.root]]))
    colours = distinct_colours(len(paths))
    drawing.draw_walks(passed, list(colours))
    served, unserved = [], np.zeros(area.network.size, bool)
    unserved[stops.node] = True
    for path in paths:
        firsts = path[np.sort(np.unique(path, return_index=True)[1])]
        served.append(firsts[unserved[firsts]])
        unserved[path] = False
    nodes, counts = np.concatenate(served), [len(stops) for stops in served]
    drawing.draw_stops(
        nodes,
        np.bincount(stops.node, stops.weight, area.network.size)[nodes],
        np.repeat(colours, counts, axis=0),
        np.concatenate([np.arange(1, count + 1) for count in counts]),
        area.labels.take(nodes),
    )
    drawing.draw_left_out(np.flatnonzero(unserved), "not visited")
    drawing.draw_starts(np.array([path[0] for path in paths]))
    _explain(drawing, colours, "route", counts)
    set_title(ax, title)
    return ax


def _walk_through(area: ServiceArea, path: Ints) -> Ints:
    for leg in np.flatnonzero(np.isinf(area.network.legs(path[:-1], path[1:])))[:1]:
        source, target = area.labels.take(path[leg : leg + 2])
        raise InputError(f"there is no way from {source!r} to {target!r}")
    return area.network.walk(path)


def _colours_by_time(drawing: "Map", times: Numbers) -> Floats:
    """Return a colour for each time, and add their scale under the map."""
    from matplotlib import cm, colormaps, colors

    shades = colors.ListedColormap(colormaps["plasma"](np.linspace(0, 0.88, 256)))
    scale = cm.ScalarMappable(colors.Normalize(0, float(times.max()) or 1), shades)
    bar = drawing.ax.inset_axes((0.2, -0.03, 0.6, 0.025))
    drawing.ax.figure.colorbar(scale, bar, orientation="horizontal", label="time served")
    bar.tick_params(labelsize=8)
    return np.asarray(scale.to_rgba(times.astype(float)))


def _next_stop(walk: Ints, stops: Ints) -> Ints:
    """Return, for each step of a walk, the rank of the stop that it leads to, or of the last."""
    nodes, served, ahead = stops.tolist(), 0, []
    for node in walk[:-1].tolist():
        while served < len(nodes) - 1 and nodes[served] == node:
            served += 1
        ahead.append(served)
    return np.array(ahead, np.int64)


def _explain(drawing: "Map", colours: Floats, noun: str, stop_counts: list[int]) -> None:
    texts = [
        f"{noun} {number}: {count:,} stop{'s' * (count != 1)}"
        for number, count in enumerate(stop_counts, 1)
    ]
    lines = list(zip(colours, texts, strict=True))
    drawing.draw_legend(lines if len(lines) <= _MOST_IN_LEGEND else [])
