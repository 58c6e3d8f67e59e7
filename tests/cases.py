"""Hypothesis strategies for small inputs with ties, zeros and single nodes."""

import math
from dataclasses import replace

from hypothesis import strategies as st

import mlp
from mlp.model.dispatch import Dispatch
from tests.brute_force import Case, Storm, drive, shortest_paths

SMALL = st.integers(0, 6)
FLOATS = st.sampled_from([0.0, 0.1, 0.3, 1.0, 2.7, 1e-7, 1e7 / 3]) | st.floats(0.001, 100)
SYMMETRIC_KINDS = ("tree", "graph", "matrix")
ALL_KINDS = (*SYMMETRIC_KINDS, "path", "digraph", "asymmetric")
LIMITS = (
    "capacity",
    "tw_early",
    "tw_late",
    "shift_end",
    "skills",
    "penalty",
    "ends",
    "distance_cost",
)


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
    limits=False,
):
    """A case, feasible unless it has `limits`: True for any mix of `LIMITS`, or those to mix.

    Matrices usually break the triangle inequality.
    """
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
    case = Case(
        distance,
        weight={stop: draw(weights) for stop in stops},
        service={stop: draw(services) for stop in stops},
        fleet=draw(st.lists(vehicle, min_size=1, max_size=max_vehicles)),
        closed=closed and draw(st.booleans()),
        edges=edges,
        directed=kind == "digraph",
    )
    return (
        draw(with_limits(case, LIMITS if limits is True else limits, numbers)) if limits else case
    )


@st.composite
def with_limits(draw, case, names=LIMITS, numbers=SMALL):
    """Add some of these limits. They lie near a random plan's figures, so that they often bind."""
    names = draw(st.sets(st.sampled_from(names), min_size=1))
    case, stops, vehicles = replace(case), list(case.weight), range(len(case.fleet))
    some = st.sampled_from([True, True, False])
    if "ends" in names:
        case.ends = [draw(st.none() | st.integers(0, len(case.distance) - 1)) for _ in vehicles]
    if "distance_cost" in names:
        case.distance_cost = draw(numbers)
    if "tw_early" in names:
        case.tw_early = {stop: 3 * draw(numbers) for stop in stops if draw(some)}
    if "penalty" in names and not case.storm:
        case.penalty = {stop: draw(numbers) * draw(SMALL) ** 2 for stop in stops if draw(some)}
    owner = {stop: draw(st.sampled_from(vehicles)) for stop in draw(st.permutations(stops))}
    plan = [[stop for stop in owner if owner[stop] == vehicle] for vehicle in vehicles]

    def near(figure, least=0):
        return max(least, figure + draw(st.sampled_from([0, 1, 4, 0, -1, 12])) * draw(numbers))

    done = {}
    for vehicle in vehicles:
        drive(case, vehicle, plan[vehicle], done)
    if "capacity" in names:
        case.demand = {stop: draw(numbers) for stop in stops}
        loads = [sum(map(case.demand.get, route)) for route in plan]
        alike = near(max(loads)) if draw(st.booleans()) else None
        case.capacity = {v: near(loads[v]) if alike is None else alike for v in vehicles}
    if "tw_late" in names:
        begun = {stop: done[stop] - case.service[stop] for stop in stops if draw(some)}
        case.tw_late = {stop: near(begun[stop], case.tw_early.get(stop, 0)) for stop in begun}
    if "shift_end" in names:
        way_home = draw(numbers) * bool(case.closed or case.ends)
        last = [max(map(done.get, route), default=0) + way_home for route in plan]
        case.shift_end = {v: near(last[v], case.fleet[v][1]) for v in vehicles if draw(some)}
    if "skills" in names:
        case.vehicle_skills = {v: draw(st.sets(st.sampled_from("ab"))) for v in vehicles}
        case.skills = {
            stop: {skill for skill in sorted(case.vehicle_skills[owner[stop]]) if draw(some)}
            for stop in stops
        }
    return case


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
    limits = {
        name: getattr(case, name) or None for name in ("tw_early", "tw_late", "penalty", "skills")
    }
    limits["demand"] = case.demand if case.demand or case.capacity else None
    if case.storm:
        return _damaged_instance(case).replace(**limits)
    work = {"stops": list(case.weight), "node_weight": case.weight, "service_time": case.service}
    work |= limits
    if case.edges is None:
        return mlp.Instance.from_matrix(case.distance, **work)
    columns = [[edge[i] for edge in case.edges] for i in range(3)]
    return mlp.Instance.from_edges(*columns, 0, directed=case.directed, **work)


def options_of(case):
    """The keywords for `mlp.solve` and `mlp.latency`."""
    vehicles = [
        mlp.Vehicle(
            start,
            available=available,
            capacity=case.capacity.get(vehicle),
            end=case.ends[vehicle] if case.ends else None,
            tw_late=case.shift_end.get(vehicle),
            skills=case.vehicle_skills.get(vehicle, ()),
        )
        for vehicle, (start, available) in enumerate(case.fleet)
    ]
    cost = {"unit_distance_cost": case.distance_cost} if case.distance_cost else {}
    return {"vehicles": vehicles, "closed": case.closed, **cost}


def dispatch_of(case):
    """Its `.problem()` is what algorithms take; `.labelled(routes)` what `brute_force` prices."""
    return Dispatch(instance_of(case), **options_of(case))


def at_most(smaller, larger):
    """Compare up to the rounding errors of the brute force itself."""
    return smaller <= larger or math.isclose(smaller, larger, rel_tol=1e-13)
