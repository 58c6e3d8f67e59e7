"""Where a solution's stops, starts and legs lie on one map, for pictures and for the page."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.core.outage import OFF
from mlp.core.pricing import repairs_in_turn
from mlp.errors import InputError
from mlp.io.solutions.courses import course, straight_pieces, walks_by_leg
from mlp.model.area import ServiceArea
from mlp.model.snapping import in_system_of, system_of
from mlp.networks.graph import GraphNetwork
from mlp.show.plot.layout import lay_out
from mlp.solution import Solution

_SAME_MAP = 0.25  # Roads fit a network if they put its spots within this share of its extent.


class Scene:
    """The map is that of the instance or, if it is damaged, that of its supply network.

    Crews with roads of their own follow these if they fit that map, and else straight lines.
    """

    def __init__(self, solution: Solution) -> None:
        dispatch, damage = solution._dispatch, solution.instance._damage
        self._solution, self._roads = solution, dispatch.area
        self.area = dispatch.area if damage is None else damage.area
        self.stop_node = dispatch.stops.node if damage is None else damage.ends[:, 0]
        self._paths = solution._paths()
        self._on_network = self._roads.network is self.area.network
        if damage is None:
            self.walks = [self.area.network.walk(nodes) for nodes in self._paths]
            self.start_nodes = dispatch.start_node
            needed = [*self.walks, self.stop_node[solution._schedule.unassigned - 1]]
        else:
            yards = [node for node in self._on_map(dispatch.start_node) if node is not None]
            self.start_nodes = np.array(yards, np.int64)
            needed = [damage.sources, self.start_nodes, damage.ends.ravel()]
        self.layout = lay_out(self.area, np.concatenate(needed))
        fitted = self._fitted_roads()
        self._roads, self._roads_fit = fitted or self._roads, fitted is not None

    def legs(self, vehicle: int) -> list[Floats]:
        """Return the points along each leg of a route. Those of unknown position are missing."""
        nodes, layout, roads = self._paths[vehicle], self.layout, self._roads
        if not (self._on_network or self._roads_fit):
            ends = [
                np.zeros((0, 2)) if node is None else layout.position[[node]]
                for node in self._on_map(nodes)
            ]
            return [np.concatenate(pair) for pair in pairwise(ends)]
        position, bends = layout.position, layout.bends
        if self._roads_fit:
            assert roads.coordinates is not None
            position, bends = roads.coordinates, roads.edge_geometry
        return [course(walk, position, bends) for walk in walks_by_leg(roads.network, nodes)]

    def start(self, vehicle: int) -> Floats:
        """Return the point at which a vehicle starts, as one row; as none if that is unknown."""
        node = self._paths[vehicle][:1]
        if self._roads_fit:
            assert self._roads.coordinates is not None
            return course(node, self._roads.coordinates, None)
        on_map = [found for found in self._on_map(node) if found is not None]
        return course(np.array(on_map, np.int64), self.layout.position, None)

    def focus(self, vehicle: int | None) -> Floats | None:
        """Return the points that a map of one vehicle shows; None if it shows everything."""
        if vehicle is None or not len(sites := self._solution._sites[vehicle]):
            return None
        stops = self.layout.position[self.stop_node[sites - 1]]
        return np.concatenate([stops, *self.legs(vehicle)])

    def streets(self) -> Floats:
        """Return the segments of the crews' own roads, if they fit the map."""
        roads, damage = self._roads, self._solution.instance._damage
        if not self._roads_fit or damage is None or roads.coordinates is None:
            return np.zeros((0, 2, 2))
        edges = edges_of(roads)
        edges = edges[edges.max(axis=1, initial=0) < damage.road_nodes]
        return straight_pieces(edges, roads.coordinates, roads.edge_geometry)[0]

    def back_on(self) -> Floats:
        """Return when each edge carries supply again: −inf if it was never off, inf if never."""
        solution, damage = self._solution, self._solution.instance._damage
        assert damage is not None
        repairs, done = repairs_in_turn(solution._sites, solution._schedule.times)
        finished = np.full(damage.outage.spot_count + 2, -np.inf)
        finished[repairs], finished[OFF] = done, np.inf
        back = finished[damage.outage.flood(repairs).restorer[damage.part]]
        return np.asarray(back[edges_of(self.area)].max(axis=1, initial=-np.inf))

    def _on_map(self, road_nodes: Ints) -> list[int | None]:
        if self._on_network:
            return list(road_nodes.tolist())
        return [self.area.labels.find(label) for label in self._roads.labels.take(road_nodes)]

    def _fitted_roads(self) -> ServiceArea | None:
        """Return the roads in the map's coordinates; None if they would not lie on it."""
        roads, layout = self._roads, self.layout
        if self._on_network or roads.coordinates is None or not layout.to_scale:
            return None
        bends = roads.edge_geometry or {}
        parts = [roads.coordinates, *bends.values()]
        try:
            points = in_system_of(self.area, np.concatenate(parts), system_of(roads))
        except InputError:
            return None
        position, *moved = np.split(points, np.cumsum([len(part) for part in parts])[:-1])
        on_roads = position[self._solution._dispatch.stops.node]
        apart = np.linalg.norm(on_roads - layout.position[self.stop_node], axis=1)
        extent = np.nanmax(layout.position, axis=0) - np.nanmin(layout.position, axis=0)
        if not (len(apart) and (apart <= _SAME_MAP * extent.max()).all()):
            return None
        moved_bends = dict(zip(bends, moved, strict=True))
        return replace(roads, coordinates=position, edge_geometry=moved_bends)


def edges_of(area: ServiceArea) -> Ints:
    """Return a row of two nodes for each edge; none unless the network is a graph."""
    if not isinstance(area.network, GraphNetwork):
        return np.zeros((0, 2), np.int64)
    return np.column_stack([area.network.sources, area.network.targets])
