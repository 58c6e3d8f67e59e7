"""A map of an instance, on which walks, stops and starts are drawn."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D
from scipy.spatial import KDTree

from _minlatency.arrays import Floats, Ints, Numbers
from mlp.model.area import ServiceArea
from mlp.networks.graph import GraphNetwork
from mlp.show.plot.canvas import INK, LITERAL, PALE, add_legend, printable
from mlp.show.plot.layout import lay_out

_MOST_NUMBERED = 80  # Stops.
_MOST_NAMED = 25
_MOST_ARROWS = 150
_MOST_VECTORS = 20_000  # More lines or dots than this go into an SVG or a PDF as an image.
_ELBOW_ROOM = 0.025  # Texts stand at least this share of the map apart.
_FLATTEST = 0.3  # The shorter side of the map is at least this share of the longer.
_MOST_LANES = 4  # More walks than this on one edge share the width of this many.
_START_SIDE = 9  # Points, as are all sizes of marks.
_MARGIN = 0.04
_LEFT_OUT = "#aaaaaa"
_NAME_PLATE = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5}


class Map:
    """Axes with the network drawn faintly. Lines and dots shrink as the nodes grow in number."""

    def __init__(self, ax: Axes, area: ServiceArea, needed: Ints) -> None:
        layout = lay_out(area, needed)
        self.ax, self.area, self.position = ax, area, layout.position
        placed = self.position[~np.isnan(self.position[:, 0])]
        low, high = placed.min(axis=0), placed.max(axis=0)
        # A degree of longitude is shorter than one of latitude, by the cosine of the latitude.
        squeeze = max(math.cos(math.radians((low[1] + high[1]) / 2)), 0.05)
        stretch = np.array([squeeze if layout.geographic else 1.0, 1.0])
        longer_side = float(((high - low) * stretch).max()) or 1.0
        self._seen = (self.position - low) * stretch / longer_side  # The longer side is 1 here.
        sides = np.maximum((high - low) * stretch, _FLATTEST * longer_side)
        reach = (sides / 2 + _MARGIN * longer_side) / stretch
        left, bottom = (low + high) / 2 - reach
        right, top = (low + high) / 2 + reach
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect=1 / stretch[0])
        ax.set_axis_off()
        self.line_width = float(np.clip(7 / len(placed) ** 0.25, 0.3, 2.4))
        self._entries: list[tuple[Artist, str]] = []
        if isinstance(network := area.network, GraphNetwork):
            edges = np.column_stack([network.sources, network.targets])
            self._draw_lines(edges, colors=PALE, linewidths=self.line_width / 2, zorder=1)

    def _draw_lines(self, edges: Ints, **style: Any) -> None:
        lines = LineCollection(self.position[edges], capstyle="round", **style)  # type: ignore[arg-type]
        lines.set_rasterized(len(edges) > _MOST_VECTORS)
        self.ax.add_collection(lines, autolim=False)

    def draw_edges(self, edges: Ints, colours: Floats, meaning: str = "") -> None:
        """Draw edges, as rows of two nodes, over the faint network. A `meaning` is explained."""
        self._draw_lines(edges, colors=colours, linewidths=1.3 * self.line_width, zorder=2)
        if meaning:
            self._entries.append((Line2D([], [], color=tuple(colours[0]), lw=3), meaning))

    def draw_marks(self, points: Floats, marker: str, colour: str, meaning: str) -> None:
        """Mark some points, if there are any, and explain the mark."""
        if len(points):
            size = 1.2 * _dot_size(len(points))
            self.ax.plot(*points.T, ls="", marker=marker, ms=size, color=colour, zorder=3.5)
            self._entries.append((Line2D([], [], ls="", marker=marker, color=colour), meaning))

    def draw_walks(self, walks: Sequence[Ints], colours: Sequence[Floats]) -> None:
        """Draw each walk's steps in their RGBA colours. Walks that share an edge run side by side.

        An edge is drawn once for each walk that takes it, in the colour of its first passage.
        """
        size, drawn = len(self.position), []
        for walk, colour in zip(walks, colours, strict=True):
            steps = np.column_stack([walk[:-1], walk[1:]])
            key, first = np.unique(steps.min(axis=1) * size + steps.max(axis=1), return_index=True)
            drawn.append((key, steps[first], np.broadcast_to(colour, (len(steps), 4))[first]))
        key, steps, colour = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
        if not len(key):
            return
        lane, lane_count, leader = _lanes(key)
        width = self.line_width * np.minimum(1, _MOST_LANES / lane_count)
        heading = self._heading(steps[leader])
        to_the_right = np.column_stack([heading[:, 1], -heading[:, 0]])
        points = Affine2D().scale(1 / 72) + self.ax.figure.dpi_scale_trans
        self._draw_lines(
            steps,
            colors=colour,
            linewidths=width,
            offsets=to_the_right * (lane * width)[:, None],
            offset_transform=points,
            zorder=2,
        )
        if not isinstance(self.area.network, GraphNetwork) and len(steps) <= _MOST_ARROWS:
            self._draw_arrows(steps, colour)

    def _heading(self, steps: Ints) -> Floats:
        along = self._seen[steps[:, 1]] - self._seen[steps[:, 0]]
        span = np.linalg.norm(along, axis=1, keepdims=True)
        return np.asarray(along / np.where(span > 0, span, 1))

    def _draw_arrows(self, steps: Ints, colour: Floats) -> None:
        span = np.linalg.norm(self._seen[steps[:, 1]] - self._seen[steps[:, 0]], axis=1)
        roomy = span > 3 * _ELBOW_ROOM
        for ends, (east, north), rgba in zip(
            steps[roomy], self._heading(steps[roomy]), colour[roomy], strict=True
        ):
            triangle = (3, 0, math.degrees(math.atan2(north, east)) - 90)
            middle = self.position[ends].mean(axis=0)
            self.ax.plot(*middle, marker=triangle, color=rgba, ms=4 * self.line_width, mew=0)

    def draw_stops(
        self,
        nodes: Ints,
        weights: Numbers,
        colours: Floats,
        ranks: Ints | None = None,
        names: Sequence[Hashable] = (),
    ) -> None:
        """Draw discs that grow with the weight; where there is room, with their ranks and names."""
        if not len(nodes):
            return
        legible = self._legible(nodes)
        heft = np.sqrt(weights / weights.max()) if np.ptp(weights) else np.full(len(nodes), 0.3)
        numbered = ranks is not None and len(legible) > 0
        smallest = 11.0 if numbered else _dot_size(len(nodes))
        diameter = smallest + heft * (9 if numbered else 1.8 * smallest)
        x, y = self.position[nodes[::-1]].T  # Earlier stops lie on top.
        self.ax.scatter(
            x,
            y,
            s=diameter[::-1] ** 2,
            c=colours[::-1],
            edgecolors="white",
            linewidths=0.8 if numbered else 0.4 * (smallest > 2),
            rasterized=len(nodes) > _MOST_VECTORS,
            zorder=3,
        )
        for stop in legible:
            if ranks is not None:
                self._write_rank(nodes[stop], ranks[stop], colours[stop])
            if 0 < len(names) <= _MOST_NAMED:
                self._write_name(nodes[stop], names[stop], diameter[stop])

    def _legible(self, nodes: Ints) -> list[int]:
        """Return the stops that have room for a text; none if the map is too crowded."""
        if len(nodes) > _MOST_NUMBERED:
            return []
        close = KDTree(self._seen[nodes]).query_pairs(_ELBOW_ROOM)
        hidden = {later for _, later in close}
        legible = [stop for stop in range(len(nodes)) if stop not in hidden]
        return legible if len(legible) >= 0.8 * len(set(nodes.tolist())) else []

    def _write_rank(self, node: int, rank: int, background: Floats) -> None:
        is_light = background[:3] @ (0.3, 0.6, 0.1) > 0.6
        x, y = self.position[node]
        colour = INK if is_light else "white"
        self.ax.text(x, y, str(rank), size=6.5, color=colour, ha="center", va="center_baseline")

    def _write_name(self, node: int, name: Hashable, diameter: float) -> None:
        self.ax.annotate(
            printable(name, 24),
            tuple(self.position[node]),
            (0, diameter / 2 + 1.5),
            textcoords="offset points",
            ha="center",
            va="bottom",
            size=8,
            color=INK,
            bbox=_NAME_PLATE,
            zorder=5,
            **LITERAL,
        )

    def draw_starts(self, nodes: Ints) -> None:
        """Mark and name the nodes at which walks begin."""
        distinct = np.unique(nodes)
        x, y = self.position[distinct].T
        self.ax.scatter(x, y, _START_SIDE**2, INK, marker="s", edgecolors="white", zorder=4)
        if len(distinct) <= _MOST_NAMED:
            for node in distinct:
                self._write_name(node, self.area.labels[node], _START_SIDE)

    def draw_left_out(self, nodes: Ints, reason: str) -> None:
        """Mark nodes that no walk serves."""
        if len(nodes):
            size = _dot_size(len(nodes))
            (dots,) = self.ax.plot(*self.position[nodes].T, "o", ms=size, mew=0, color=_LEFT_OUT)
            dots.set(zorder=1.5, rasterized=len(nodes) > _MOST_VECTORS)
            self._entries.append((Line2D([], [], ls="", marker="o", color=_LEFT_OUT), reason))

    def draw_legend(self, lines: Sequence[tuple[Any, str]]) -> None:
        """Explain line colours, and any other marks, under the map."""
        entries = [(Line2D([], [], color=colour, lw=3), text) for colour, text in lines]
        if everything := [*entries, *self._entries]:
            columns = 2 if len(everything) == 4 else 3
            add_legend(
                self.ax, everything, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns
            )


def _dot_size(count: int) -> float:
    return float(np.clip(20 / count**0.34, 0.4, 6))


def _lanes(edge: Ints) -> tuple[Floats, Ints, Ints]:
    """For each use of an edge: its lane from the middle, the number of lanes, and the first use."""
    _, leader, which, count = np.unique(
        edge, return_index=True, return_inverse=True, return_counts=True
    )
    rank = np.empty(len(edge), np.int64)
    rank[np.argsort(edge, kind="stable")] = np.arange(len(edge))
    rank -= (np.cumsum(count) - count)[which]
    return rank - (count[which] - 1) / 2, count[which], leader[which]
