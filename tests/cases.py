"""Hypothesis strategies for small inputs with ties, zeros and single nodes."""

import math

from hypothesis import strategies as st

import mlp
from mlp.model.dispatch import Dispatch
from tests.brute_force import Case, Storm, shortest_paths

SMALL = st.integers(0, 6)
FLOATS = st.sampled_from([0.0, 0.1, 0.3, 1.0, 2.7, 1e-7, 1e7 / 3]) | st.floats(0.001, 100)
SYMMETRIC_KINDS = ("tree", "graph", "matrix")
ALL_KINDS = (*SYMMETRIC_KINDS, "path", "digraph", "asymmetric")


@st.composite
def cases(
    draw,
    kinds=ALL_KINDS,
    max_nodes=7,
    max_vehicles=3,
    numbers=SMALL,
    service=True,
    closed=True,
    own_starts=False,
):
    """A feasible case. Matrices usually break the triangle inequality."""
    size, kind = draw(st.integers(1, max_nodes)), draw(st.sampled_from(kinds))
    nodes = st.integers(0, size - 1)
    edges = None
    if kind in ("matrix", "asymmetric"):
        distance = [[0] * size for _ in range(size)]
        for u in range(size):
            for v in range(u):
                distance[u][v] = draw(numbers) * draw(st.sampled_from([1, 1, 9]))
                distance[v][u] = distance[u][v] if kind == "matrix" else draw(numbers)
    else:
        edges = draw(_edges(kind, size, numbers))
        distance = shortest_paths(size, edges, directed=kind == "digraph")
    stops = [node for node in range(size) if draw(st.integers(0, 5)) > (3 if node == 0 else 0)]
    weights = draw(st.sampled_from([st.just(1), numbers]))
    services = numbers if service and draw(st.booleans()) else st.just(0)
    vehicle = st.tuples(nodes, numbers) if own_starts else st.just((0, 0))
    return Case(
        distance,
        weight={stop: draw(weights) for stop in stops},
        service={stop: draw(services) for stop in stops},
        fleet=draw(st.lists(vehicle, min_size=1, max_size=max_vehicles)),
        closed=closed and draw(st.booleans()),
        edges=edges,
        directed=kind == "digraph",
    )


@st.composite
def _edges(draw, kind, size, numbers):
    if kind in ("path", "digraph"):
        order = draw(st.permutations(range(size)))
        pairs = [(order[i - 1], order[i]) for i in range(kind == "path", size)]
    else:
        pairs = [(draw(st.integers(0, v - 1)), v) for v in range(1, size)]
    if kind in ("graph", "digraph"):
        nodes = st.integers(0, size - 1)
        pairs += draw(st.lists(st.tuples(nodes, nodes), max_size=size + 2))
    return [(u, v, draw(numbers)) for u, v in pairs]


@st.composite
def storms(
    draw, kinds=("tree", "path", "graph", "digraph"), max_spots=5, numbers=SMALL, max_vehicles=3
):
    """A feasible case on a damaged network. Crews follow it, or roads of any kind."""
    size, kind = draw(st.sampled_from([7, 6, 5, 4, 2, 1])), draw(st.sampled_from(kinds))
    nodes, edges = st.integers(0, size - 1), draw(_edges(kind, size, numbers))
    case = Case(shortest_paths(size, edges, kind == "digraph"), {}, {}, edges=edges)
    depth, hops = (
        case.distance[0],
        shortest_paths(size, [(u, v, 1) for u, v, _ in edges], kind == "digraph")[0],
    )
    pairs = {frozenset(edge[:2]): edge[:2] for edge in edges if edge[0] != edge[1]}
    count = draw(st.sampled_from(range(max_spots, -1, -1)))
    spots = draw(st.permutations([*range(size), *pairs.values()]))[:count]
    ends = {spot: spot if isinstance(spot, tuple) else [spot] for spot in spots}
    case.storm = Storm(
        edges,
        customers=[draw(numbers) for _ in range(size)],
        sources=draw(st.just([0]) | st.lists(nodes, min_size=1, max_size=2)),
        node={spot: min(ends[spot], key=lambda v: (depth[v], hops[v])) for spot in spots},
        directed=kind == "digraph",
    )
    if draw(st.booleans()):
        case.edges, both_ways = None, draw(st.booleans())
        case.distance = [[draw(numbers) * (u != v) for v in range(size)] for u in range(size)]
        if both_ways:
            case.distance = [
                [case.distance[min(u, v)][max(u, v)] for v in range(size)] for u in range(size)
            ]
    vehicle = st.tuples(nodes, numbers) if draw(st.booleans()) else st.just((0, 0))
    case.fleet = draw(st.lists(vehicle, min_size=1, max_size=max_vehicles))
    case.weight, case.service = dict.fromkeys(spots, 0), {spot: draw(numbers) for spot in spots}
    case.closed = draw(st.integers(0, 3)) == 3
    return case


def _damaged_instance(case):
    storm = case.storm
    columns = [[edge[i] for edge in storm.edges] for i in range(3)]
    network = mlp.Instance.from_edges(
        *columns, 0, directed=storm.directed, node_weight=storm.customers
    )
    roads = None if case.edges is storm.edges else mlp.Instance.from_matrix(case.distance)
    return mlp.Instance.from_damage(network, case.service, roads=roads, sources=storm.sources)


def instance_of(case):
    if case.storm:
        return _damaged_instance(case)
    work = {"stops": list(case.weight), "node_weight": case.weight, "service_time": case.service}
    if case.edges is None:
        return mlp.Instance.from_matrix(case.distance, **work)
    columns = [[edge[i] for edge in case.edges] for i in range(3)]
    return mlp.Instance.from_edges(*columns, 0, directed=case.directed, **work)


def options_of(case):
    """The keywords for `mlp.solve` and `mlp.latency`."""
    vehicles = [mlp.Vehicle(start, available=available) for start, available in case.fleet]
    return {"vehicles": vehicles, "closed": case.closed}


def dispatch_of(case):
    """Its `.problem()` is what algorithms take; `.labelled(routes)` what `brute_force` prices."""
    return Dispatch(instance_of(case), **options_of(case))


def at_most(smaller, larger):
    """Compare up to the rounding errors of the brute force itself."""
    return smaller <= larger or math.isclose(smaller, larger, rel_tol=1e-13)
