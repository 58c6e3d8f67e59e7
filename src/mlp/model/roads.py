"""Where crews travel: an area in which the nodes of a damaged network go by their own labels."""

import warnings

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_ints
from mlp.errors import InputError, InputWarning, listing
from mlp.model import conversion
from mlp.model.area import ServiceArea
from mlp.model.labels import Labels
from mlp.model.stops import with_way_there_and_back
from mlp.networks.base import Network
from mlp.networks.graph import GraphNetwork
from mlp.networks.points import EXACT, HAVERSINE, PointNetwork


def straight_lines(network: ServiceArea, spots: Labels, spot_nodes: Ints) -> ServiceArea:
    """Return the nodes that have coordinates, as points."""
    located = _located(network)
    if lost := spots.take(np.flatnonzero(~np.isin(spot_nodes, located))):
        raise InputError(
            f'roads="straight" needs coordinates, and there are none for {listing(lost)}'
        )
    if network.coordinates is None or not len(located):
        raise InputError('roads="straight" needs coordinates, and the network has none')
    points, labels = network.coordinates[located], network.labels.subset(located)
    if network.geographic:
        return conversion.area_of_points(points[:, ::-1], labels, "haversine", None)
    return conversion.area_of_points(points, labels, "euclidean", None)


def joined(roads: ServiceArea, root: int, network: ServiceArea, spot_nodes: Ints) -> ServiceArea:
    """Add the network's other nodes to the roads, each at no distance from the nearest road node.

    Only road nodes with a way from `root` and back are chosen.
    """
    located, usable = _located(network), _located(roads)
    added = located[[roads.labels.find(label) is None for label in network.labels.take(located)]]
    usable = usable[with_way_there_and_back(roads, root, usable)]
    if not (len(added) and len(usable) and isinstance(roads.network, GraphNetwork | PointNetwork)):
        return roads
    assert network.coordinates is not None
    assert roads.coordinates is not None
    if network.geographic != roads.geographic:
        if np.isin(spot_nodes, added).any():
            raise InputError(
                "the spots cannot be matched to the roads by coordinates: only one of the network"
                " and the roads is in longitude and latitude"
            )
        return roads
    nearest, far = _nearest(network.coordinates[added], roads.coordinates[usable], roads.geographic)
    if distant := network.labels.take(added[far & np.isin(added, spot_nodes)]):
        complaint = f"the damage at {listing(distant)} lies far outside the roads"
        warnings.warn(f"{complaint}, and is matched to their nearest node", InputWarning, 3)
    return ServiceArea(
        _with_twins(roads.network, usable[nearest]),
        Labels(roads.labels.to_list() + network.labels.take(added)),
        coordinates=np.concatenate([roads.coordinates, network.coordinates[added]]),
        geographic=roads.geographic,
    )


def on_roads(network: Network, road_nodes: int, walk: Ints) -> Ints:
    """Return a walk with the road node in place of each that `joined` added to a graph."""
    if not isinstance(network, GraphNetwork):
        return walk
    road_node, spur = np.arange(network.size), network.targets >= road_nodes
    road_node[network.targets[spur]] = network.sources[spur]
    return Network.walk(network, road_node[walk])


def _located(area: ServiceArea) -> Ints:
    if area.coordinates is None:
        return np.zeros(0, np.int64)
    return np.flatnonzero(~np.isnan(area.coordinates).any(axis=1))


def _nearest(points: Floats, targets: Floats, geographic: bool) -> tuple[Ints, Bools]:
    """Return each point's nearest target, and whether that is further than the targets spread."""
    from scipy.spatial import KDTree

    if geographic:
        points, targets = (
            PointNetwork(np.radians(degrees[:, ::-1]), HAVERSINE, EXACT).embedding()[0]
            for degrees in (points, targets)
        )
    distance, nearest = KDTree(targets).query(points)
    return as_ints(nearest), np.asarray(distance) > np.linalg.norm(np.ptp(targets, axis=0))


def _with_twins(roads: GraphNetwork | PointNetwork, nodes: Ints) -> Network:
    """Add a node at distance 0 from each of `nodes`."""
    if isinstance(roads, PointNetwork):
        points = np.concatenate([roads.points, roads.points[nodes]])
        return PointNetwork(points, roads.metric, roads.rounding)
    twins = roads.size + np.arange(len(nodes))
    return GraphNetwork(
        roads.size + len(nodes),
        np.concatenate([roads.sources, nodes, twins]),
        np.concatenate([roads.targets, twins, nodes]),
        np.pad(roads.lengths, (0, 2 * len(nodes))),
        directed=not roads.symmetric,
    )
