"""The problem as algorithms see it: arrays, with no labels, files or speed.

A **site** is a start or a stop. Site 0 is the first vehicle's start, sites 1 … `stop_count` are
the stops, and any other starts follow. Times are in units of length (time × speed), so travel
takes as long as its distance.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from _minlatency.arrays import Floats, Ints, Numbers
from mlp import limits
from mlp.networks.ancestors import Ancestors, index_ancestors
from mlp.networks.base import Network
from mlp.networks.graph import GraphNetwork
from mlp.networks.matrix import MatrixNetwork
from mlp.networks.tree_metric import FourPoints, recognise_tree
from treedp.rooted import CycleEdge

Routes: TypeAlias = list[Ints]  # For each vehicle, its stops' sites in order, without its start.

_MAX_TESTED_POINTS = 5_000  # Only points on a line form a tree; more are not worth n² checks.


@dataclass(frozen=True)
class SiteTree:
    """A tree that gives the distances between sites. Places are in preorder from site 0."""

    parent: Ints  # parent[p] < p; -1 at the root, place 0.
    length: Floats  # The length of the edge above each place.
    depth: Floats
    node: Ints  # The network's node at each place; -1 at a hidden branch point.
    place: Ints  # The place of each site. A place may hold several sites, or none.
    # A route is at least (1 − distortion) × as long as in the tree; above 0 only for a float matrix
    # that is a tree metric up to rounding. A bound from the tree shrinks by this factor.
    distortion: float = 0.0

    @cached_property
    def ancestors(self) -> Ancestors:
        """The table for distances in O(1)."""
        return index_ancestors(self.parent, self.depth)


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve every stop so that Σ weight × time served is least."""

    network: Network
    node: Ints  # The network's node at each site. Sites may share a node.
    weight: Floats  # For each site; 0 at starts, and possibly at stops.
    service: Floats  # For each site; 0 at starts.
    stop_count: int
    start: Ints  # For each vehicle, a site.
    available: Floats  # For each vehicle, the time at which it may leave.
    closed: bool  # Each vehicle that left adds the time at which it is back at its own start.
    integral: bool  # Every latency is an integer that float64 holds exactly.

    @property
    def vehicle_count(self) -> int:
        """The number of vehicles."""
        return len(self.start)

    @property
    def stops(self) -> Ints:
        """The sites that must be served."""
        return np.arange(1, self.stop_count + 1)

    @cached_property
    def total_weight(self) -> float:
        """The papers' W."""
        return float(self.weight.sum())

    @property
    def one_start(self) -> bool:
        """Whether every vehicle leaves site 0 at time 0."""
        return not self.start.any() and not self.available.any()

    def useful_vehicles(self) -> list[int]:
        """List the vehicles by start. Of those at one start, only the n earliest can be needed."""
        order = np.lexsort((self.available, self.start))
        starts = self.start[order]
        rank = np.arange(len(order)) - np.searchsorted(starts, starts)
        useful: list[int] = order[rank < self.stop_count].tolist()
        return useful

    @cached_property
    def matrix(self) -> Floats:
        """The distances between sites (row = from), inf where there is no way. Never changed."""
        limits.check_table_size(len(self.node))
        table = self.network.table(self.node, self.node)
        if isinstance(self.network, GraphNetwork) and self.network.symmetric:
            np.minimum(table, table.T, out=table)  # Float sums depend on their order.
        return table

    @cached_property
    def tree_or_obstacle(self) -> SiteTree | CycleEdge | FourPoints | None:
        """The tree behind the distances, else a proof (in nodes) that there is none, else None."""
        network = self.network
        if not network.symmetric:
            return None
        if isinstance(network, GraphNetwork):
            return self._tree_in_graph(network)
        if isinstance(network, MatrixNetwork):
            return self._tree_in_distances() if network.complete else None
        return self._tree_in_distances() if len(self.node) <= _MAX_TESTED_POINTS else None

    def _tree_in_graph(self, graph: GraphNetwork) -> SiteTree | CycleEdge | None:
        tree = graph.hang_from(int(self.node[0]))
        if isinstance(tree, CycleEdge):
            return tree
        place = tree.place[self.node]
        if np.any(place < 0):  # Another vehicle starts in another component.
            return None
        return SiteTree(tree.parent, tree.length, tree.depth, tree.node, place)

    def _tree_in_distances(self) -> SiteTree | FourPoints:
        recognised = recognise_tree(self.network, self.node, from_first=not self.start.any())
        if isinstance(recognised, FourPoints):
            return recognised
        tree, distortion = recognised
        place = tree.place[: len(self.node)]
        node = np.full(len(tree.parent), -1)
        node[place] = self.node
        return SiteTree(tree.parent, tree.length, tree.depth, node, place, distortion)

    @property
    def tree(self) -> SiteTree | None:
        """The tree behind the distances, if the input is a tree or a tree metric."""
        found = self.tree_or_obstacle
        return found if isinstance(found, SiteTree) else None

    def legs(self, sources: Ints, targets: Ints) -> Numbers:
        """Return the distance from each source site to its target, without building a matrix."""
        if "matrix" in vars(self):
            return self.matrix[sources, targets]
        return self.network.legs(self.node[sources], self.node[targets])

    def latency(self, routes: Routes) -> float:
        """Price routes in floats; inf if they take a forbidden leg."""
        used = [vehicle for vehicle, route in enumerate(routes) if len(route)]
        paths = [self.path(vehicle, routes[vehicle]) for vehicle in used]
        if not paths:
            return 0.0
        sources = np.concatenate([path[:-1] for path in paths])
        lengths = self.legs(sources, np.concatenate([path[1:] for path in paths]))
        if not np.isfinite(lengths).all():
            return np.inf
        total, first_leg = 0.0, 0
        for vehicle, path in zip(used, paths, strict=True):
            steps = lengths[first_leg : first_leg + len(path) - 1] + self.service[path[1:]]
            times = self.available[vehicle] + np.cumsum(steps)
            total += float((times * self.weight[path[1:]]).sum() + self.closed * times[-1])
            first_leg += len(steps)
        return total

    def path(self, vehicle: int, route: Ints) -> Ints:
        """Return the sites that a vehicle visits: its start, its stops, and home if closed."""
        start = self.start[vehicle : vehicle + 1]
        returns = self.closed and len(route) > 0
        return np.concatenate([start, route, start] if returns else [start, route])
