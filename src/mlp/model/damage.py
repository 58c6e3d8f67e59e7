"""Damage to a network, by label: check the spots, and contract the network to an `Outage`."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from _minlatency.arrays import Ints, Numbers, as_ints
from _minlatency.stored.forms import Form, shared
from mlp.core.features import PENALTY, WEIGHT
from mlp.core.outage import Outage, supply_of
from mlp.core.sizes import MAX_INTEGER_SUM
from mlp.errors import InputError, listing
from mlp.model.area import ServiceArea
from mlp.model.labels import Labels, plain
from mlp.model.stops import Listed, Request, StopTable, resolve
from mlp.networks.graph import GraphNetwork
from mlp.networks.sparse import reached_from, sparse_graph

Sources: TypeAlias = Iterable[Hashable] | None


@dataclass(frozen=True, eq=False)
class Damage:
    """A supply network with its customers, its sources and its damaged spots."""

    area: ServiceArea
    request: Request  # Its stops are the customers.
    sources: Ints
    spots: Labels
    road_nodes: int  # In the crews' area, any further nodes stand for nodes of this network.

    @cached_property
    def graph(self) -> GraphNetwork:
        """The supply network."""
        assert isinstance(self.area.network, GraphNetwork)
        return self.area.network

    @cached_property
    def customers(self) -> Numbers:
        """The weight at each node."""
        stops = resolve(self.area, self.request)
        weight = np.append(stops.weight, stops.root_weight)
        if weight.sum(dtype=float) >= MAX_INTEGER_SUM:
            weight = weight.astype(float)
        customers = np.zeros(self.graph.size, weight.dtype)
        np.add.at(customers, np.append(stops.node, stops.root), weight)
        return customers

    @cached_property
    def ends(self) -> Ints:
        """For each spot a row: the node of its repair, and an edge's other end or that node."""
        spots = self.spots.to_list()
        ends = np.array([self._ends_of(spot) for spot in spots], np.int64).reshape(-1, 2)
        keys = self._edge_keys(*ends.T)
        is_node = np.array([self.area.labels.find(spot) is not None for spot in spots], bool)
        known = is_node | np.isin(keys, self._edge_keys(self.graph.sources, self.graph.targets))
        if unknown := self.spots.take(np.flatnonzero(~known)):
            raise InputError(f"damaged spot {unknown[0]!r} is not an edge of the network")
        distinct, counts = np.unique(keys, return_counts=True)
        if np.any(counts > 1):
            twins = self.spots.take(np.flatnonzero(keys == distinct[np.argmax(counts)]))
            raise InputError(f"the damaged spots {listing(twins)} are the same edge")
        return ends if is_node.all() else self._nearer_end_first(ends)

    def _ends_of(self, spot: Hashable) -> list[int]:
        labels = self.area.labels
        if isinstance(spot, tuple) and len(spot) == 2 and labels.find(spot) is None:
            what = f"damaged spot {spot!r}:"
            return [labels.index(end, what, "a node of the network") for end in spot]
        return [labels.index(spot, "damaged spot", "a node of the network")] * 2

    def _edge_keys(self, tails: Ints, heads: Ints) -> Ints:
        return as_ints(np.minimum(tails, heads) * self.graph.size + np.maximum(tails, heads))

    def _nearer_end_first(self, ends: Ints) -> Ints:
        """Measure from the root, else from the sources: by length, and ties by number of edges."""
        from scipy.sparse.csgraph import dijkstra

        graph = self.graph
        arcs = sparse_graph(graph.size, graph.sources, graph.targets, graph.lengths)
        swapped, decided = np.zeros((2, len(ends)), bool)
        for origins in ([self.request.root], self.sources):
            for by_edges in (False, True):
                first, second = dijkstra(
                    arcs, not graph.symmetric, origins, unweighted=by_edges, min_only=True
                )[ends.T]
                swapped |= ~decided & (second < first)
                decided |= first != second
        return np.where(swapped[:, None], ends[:, ::-1], ends)

    @cached_property
    def _arcs(self) -> tuple[Ints, Ints, Ints]:
        """Each arc's tail and head, and the site of the spot that is its edge, or 0."""
        tails, heads = self.graph.sources, self.graph.targets
        if (open_edges := self.area.open_edges) is not None:
            supplies = ~np.isin(self._edge_keys(tails, heads), self._edge_keys(*open_edges.T))
            tails, heads = tails[supplies], heads[supplies]
        if self.graph.symmetric:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        keys, spot_keys = self._edge_keys(tails, heads), self._edge_keys(*self.ends.T)
        damaged, site = np.isin(keys, spot_keys), np.zeros(len(keys), np.int64)
        order = np.argsort(spot_keys)
        site[damaged] = 1 + order[np.searchsorted(spot_keys, keys[damaged], sorter=order)]
        return tails, heads, site

    @cached_property
    def part(self) -> Ints:
        """The part of `outage` that holds each node."""
        from scipy.sparse.csgraph import connected_components

        size, (tails, heads, edge_site) = self.graph.size, self._arcs
        part, at_node = np.zeros(size, np.int64), self.ends[:, 0] == self.ends[:, 1]
        part[self.ends[at_node, 0]] = np.flatnonzero(at_node) + 1
        whole = (edge_site == 0) & (part[tails] == 0) & (part[heads] == 0)
        tails, heads = tails[whole], heads[whole]
        off = ~reached_from(size, tails, heads, self.sources) & (part == 0)
        arcs = sparse_graph(size, tails, heads, np.ones(len(tails)))
        component = connected_components(arcs, connection="strong")[1]
        part[off] = len(self.spots) + 1 + np.unique(component[off], return_inverse=True)[1]
        return part

    @cached_property
    def outage(self) -> Outage:
        """The network as algorithms see it."""
        self._check_supplied()
        part, (tails, heads, edge_site) = self.part, self._arcs
        count, cut = max(int(part.max()), len(self.spots)) + 1, edge_site > 0
        supply = supply_of(
            count,
            np.concatenate([part[tails], edge_site[cut], np.zeros_like(self.sources)]),
            np.concatenate(
                [np.where(cut, edge_site, part[heads]), part[heads[cut]], part[self.sources]]
            ),
        )
        customers = np.zeros(count, self.customers.dtype)
        np.add.at(customers, part[part > 0], self.customers[part > 0])
        return Outage(len(self.spots), supply, customers)

    def _check_supplied(self) -> None:
        supplied = reached_from(self.graph.size, *self._arcs[:2], self.sources)
        if lost := self.area.labels.take(np.flatnonzero(~supplied & (self.customers > 0))):
            raise InputError(
                f"no source reaches the customers at {listing(lost)}, even when all is repaired;"
                " list further nodes in sources=, or give these the weight 0"
            )

    def stops(self, spots: StopTable) -> StopTable:
        """Add the outage to the spots. Each weighs as much as its own customers."""
        if np.isfinite(spots.values.get(PENALTY, np.inf)).any():
            raise InputError("penalty does not apply to a damaged network: every spot is repaired")
        weight = self.outage.tree.customers[1:].astype(self.customers.dtype)
        return replace(spots, values={**spots.values, WEIGHT: weight}, outage=self.outage)

    def listed(self, roads: ServiceArea) -> Listed:
        """Return the spots as stops in the crews' area."""
        nodes = [roads.labels.find(label) for label in self.area.labels.take(self.ends[:, 0])]
        if lost := self.spots.take(np.flatnonzero([node is None for node in nodes])):
            raise InputError(
                f"the roads do not reach the damaged spot {listing(lost)}: they have no node of"
                " its label, and there are no coordinates to match it by"
            )
        return Listed(self.spots, np.array(nodes, np.int64))

    def amended(self, spots: Any, customers: Any) -> "Damage":
        """Return the same network with other spots or customers; None changes nothing."""
        changes: dict[str, Any] = {}
        if isinstance(spots, str | Mapping) or not isinstance(spots, Iterable | None):
            raise InputError(
                "on a damaged network, stops is a list of damaged nodes and edges, and"
                " service_time gives their repair times"
            )
        if spots is not None:
            in_order = sorted(spots, key=repr) if isinstance(spots, set | frozenset) else spots
            changes["spots"] = Labels.checked(in_order, "damaged spot")
        if customers is not None:
            changes["request"] = self.request.amended(self.area, {WEIGHT.keyword: customers})
        return replace(self, **changes) if changes else self

    def restored(self, repairs: Ints, done: Numbers) -> tuple[Ints, Numbers]:
        """Return the customers' nodes that these repairs bring back, and their times, in turn."""
        turn = np.full(len(self.spots) + 2, -1)  # Neither part 0 nor OFF has a turn.
        turn[repairs] = np.arange(len(repairs))
        node_turn = turn[self.outage.flood(repairs).restorer[self.part]]
        nodes = np.flatnonzero((node_turn >= 0) & (self.customers > 0))
        nodes = nodes[np.argsort(node_turn[nodes], kind="stable")]
        return nodes, done[node_turn[nodes]]

    def content(self) -> list[npt.ArrayLike]:
        """Return the numbers that define the outage. Stored seals rest on them."""
        open_edges = [] if self.area.open_edges is None else [self.area.open_edges]
        return [*self.graph.content()[1], self.customers, self.sources, self.ends, *open_edges]

    def form(self) -> Form:
        """Return what a pickle holds."""
        network = {"area": self.area.form, "request": self.request.form(), "sources": self.sources}
        return {**network, "spots": self.spots.values, "road_nodes": self.road_nodes}

    @classmethod
    def from_form(cls, area: Form, request: Form, spots: Any, **rest: Any) -> "Damage":
        """Return the damage that had this form."""
        restored = shared(area, ServiceArea.from_form)
        return cls(restored, Request.from_form(**request), spots=Labels(spots), **rest)


def source_nodes(area: ServiceArea, root: int, sources: Sources) -> Ints:
    """Resolve `sources=`."""
    if sources is None:
        return np.array([root]) if area.sources is None else area.sources
    if area.labels.find(sources) is not None:
        sources = [plain(sources)]
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        sources = [sources]
    nodes = [area.labels.index(source, "source", "a node of the network") for source in sources]
    if not nodes:
        raise InputError("sources is empty; there must be at least one")
    return np.unique(nodes)
