"""The model: a network, a root, and the stops to serve."""

import dataclasses
from collections.abc import Hashable, Iterable
from typing import Any, TypedDict, Unpack, cast

from mlp.errors import InputError
from mlp.model import frames, worlds
from mlp.model.numbers import to_number
from mlp.model.scale import latency_scale
from mlp.model.work import Request, Stops, Values, list_stops, resolve, to_rule
from mlp.model.world import World


class WorkOptions(TypedDict, total=False):
    """The keywords that every constructor and `read` take; `Instance` describes them."""

    stops: Stops
    node_weight: Values
    service_time: Values
    speed: float
    unreachable: str


class Instance:
    """A network, a root and the stops to serve, checked once. Make one with a `from_…` method.

    Parameters
    ----------
    stops
        A list of nodes, or a mapping from a stop's label to its node. Left out, the stops are the
        nodes of positive weight other than the root.
    node_weight, service_time
        A number, a mapping, an attribute or column name, or a sequence in the order of `stops`,
        else of the nodes. Weights default to 1 and service times to 0.
    speed
        Travel time is length / speed.
    unreachable
        With ``"drop"``, stops without a way from the root and back are listed in `dropped`.
        With ``"error"``, `solve` names any stop that no vehicle can reach.
    """

    def __init__(self, world: World, request: Request, speed: float) -> None:
        self._world = world
        self._request = request
        self._speed = speed
        self._work = resolve(world, request)
        latency_scale(world, self._work, speed)  # Refuses sums that would overflow.

    @classmethod
    def _on(
        cls,
        world: World,
        root: int,
        *,
        stops: Stops = None,
        node_weight: Values = None,
        service_time: Values = None,
        speed: float = 1,
        unreachable: str = "error",
    ) -> "Instance":
        """Set work on a checked network, from the node with index `root`."""
        if unreachable not in ("error", "drop"):
            raise InputError(f'unreachable must be "error" or "drop", not {unreachable!r}')
        listed = list_stops(world, stops)
        weight = 1 if node_weight is None else to_rule(world, listed, node_weight, "node_weight")
        service = (
            0 if service_time is None else to_rule(world, listed, service_time, "service_time")
        )
        request = Request(root, listed, weight, service, unreachable == "drop")
        return cls(world, request, to_number(speed, "speed", positive=True))

    @classmethod
    def _rooted(cls, world: World, root: Hashable, work: WorkOptions) -> "Instance":
        return cls._on(world, world.labels.index(root, "root"), **work)

    @classmethod
    def from_graph(
        cls, G: Any, root: Hashable, *, weight: str | None = "weight", **work: Unpack[WorkOptions]
    ) -> "Instance":
        """Travel along shortest paths in a networkx graph of any class.

        `weight` names the edge attribute that holds the length; None counts 1 for each edge.
        """
        return cls._rooted(worlds.world_of_graph(G, weight), root, work)

    @classmethod
    def from_edges(
        cls,
        sources: Any,
        targets: Any,
        lengths: Any,
        root: Hashable,
        *,
        directed: bool = False,
        **work: Unpack[WorkOptions],
    ) -> "Instance":
        """Travel along shortest paths in a graph given as three arrays, one entry for each edge.

        Integer nodes are in rising order, and other nodes in order of first appearance.
        """
        world = worlds.world_of_edges(sources, targets, lengths, root, directed)
        return cls._rooted(world, root, work)

    @classmethod
    def from_matrix(
        cls,
        distances: Any,
        root: Hashable = 0,
        *,
        labels: Iterable[Hashable] | None = None,
        **work: Unpack[WorkOptions],
    ) -> "Instance":
        """Travel directly, at the distances given: row = from, column = to, inf = forbidden.

        A pandas frame brings its own labels. A scipy sparse matrix holds the arcs of a graph.
        `root` is a label; the default 0 means the first node if no label equals it.
        """
        world = worlds.world_of_matrix(distances, labels)
        return cls._rooted(world, _first_by_default(world, root), work)

    @classmethod
    def from_points(
        cls,
        points: Any,
        root: Hashable = 0,
        *,
        metric: str = "euclidean",
        rounding: str | None = None,
        labels: Iterable[Hashable] | None = None,
        **work: Unpack[WorkOptions],
    ) -> "Instance":
        """Travel directly between points, given as rows of coordinates or as a pandas frame.

        `metric` is ``"euclidean"``, ``"manhattan"`` or ``"haversine"`` (latitude, longitude;
        metres). `rounding` is ``"exact"`` (the default), ``"floor"`` or ``"tsplib"`` (to nearest).
        `root` is a label; the default 0 means the first node if no label equals it.
        """
        if hasattr(points, "iloc"):
            world, defaults = frames.world_of_point_frame(points, labels, metric, rounding, work)
            work = with_defaults(work, defaults)
        else:
            world = worlds.world_of_points(points, labels, metric, rounding)
        return cls._rooted(world, _first_by_default(world, root), work)

    def replace(
        self,
        *,
        root: Hashable = None,
        stops: Stops = None,
        node_weight: Values = None,
        service_time: Values = None,
    ) -> "Instance":
        """Return other work on the same network. What is left out stays as it was given."""
        world, old = self._world, self._request
        listed = old.listed if stops is None else list_stops(world, stops)
        new = dataclasses.replace(old, listed=listed)
        if root is not None:
            new = dataclasses.replace(new, root=world.labels.index(root, "root"))
        if node_weight is not None:
            new = dataclasses.replace(
                new, weight=to_rule(world, listed, node_weight, "node_weight")
            )
        if service_time is not None:
            service = to_rule(world, listed, service_time, "service_time")
            new = dataclasses.replace(new, service=service)
        return Instance(world, new, self._speed)

    @property
    def root(self) -> Hashable:
        """The node at which vehicles start by default."""
        return self._world.labels[self._work.root]

    @property
    def stops(self) -> list[Hashable]:
        """The labels of the stops to serve."""
        return self._work.labels.to_list()

    @property
    def dropped(self) -> list[Hashable]:
        """The stops that ``unreachable="drop"`` left out."""
        return self._work.dropped.to_list()

    @property
    def nodes(self) -> list[Hashable]:
        """The labels of all nodes, in the order that a sequence of values must follow."""
        return self._world.labels.to_list()

    def __repr__(self) -> str:
        nodes, stops = len(self._world.labels), len(self._work.node)
        return f"<Instance: {nodes} nodes, {stops} stops, root {self.root!r}>"


def with_defaults(work: WorkOptions, defaults: dict[str, Any]) -> WorkOptions:
    """Fill in the keywords that were left out, or are None, from what the input itself holds."""
    given = {keyword: value for keyword, value in work.items() if value is not None}
    return cast(WorkOptions, defaults | given)


def _first_by_default(world: World, root: Hashable) -> Hashable:
    is_default = type(root) is int and root == 0
    return world.labels[0] if is_default and world.labels.find(0) is None else root
