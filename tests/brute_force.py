"""Slow, obvious answers in plain Python. Nothing here shares code with the library."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement, pairwise, permutations, product


@dataclass
class Storm:
    """A damaged network. Its spots, nodes or pairs of them, are the stops of a `Case`."""

    edges: list  # (u, v, length)
    customers: list  # By node.
    sources: list
    node: dict  # Where each spot is repaired.
    directed: bool = False


@dataclass
class Case:
    """A small input, described without the library. Node 0 is the root."""

    distance: list  # distance[u][v], with shortest paths already taken for a graph.
    weight: dict  # The stops, each with its weight.
    service: dict
    fleet: list = field(default_factory=lambda: [(0, 0)])  # (start, available)
    closed: bool = False
    edges: list | None = None  # (u, v, length), if the input is a graph.
    directed: bool = False
    ends: list | None = None  # Where each goes last, or None; for latency, only if closed.
    release: dict = field(default_factory=dict)  # No service begins before this.
    storm: Storm | None = None  # With it, `weight` only lists the spots, at 0.
    # A stop that one of these leaves out has no such limit.
    demand: dict = field(default_factory=dict)
    tw_early: dict = field(default_factory=dict)
    tw_late: dict = field(default_factory=dict)
    penalty: dict = field(default_factory=dict)
    skills: dict = field(default_factory=dict)  # Sets of names.
    # And so with vehicles, by their position in `fleet`.
    capacity: dict = field(default_factory=dict)
    shift_end: dict = field(default_factory=dict)
    vehicle_skills: dict = field(default_factory=dict)
    distance_cost: float = 0


def shortest_paths(size, edges, directed=False):
    distance = [[0 if u == v else math.inf for v in range(size)] for u in range(size)]
    for u, v, length in edges:
        distance[u][v] = min(distance[u][v], length)
        if not directed:
            distance[v][u] = distance[u][v]
    for via, u, v in product(range(size), repeat=3):
        distance[u][v] = min(distance[u][v], distance[u][via] + distance[via][v])
    return distance


def passes(value, limit):
    """Integers compare exactly, and floats forgive a relative 1e-9."""
    return value > limit * (1 if isinstance(value, int) and isinstance(limit, int) else 1 + 1e-9)


def drive(case, vehicle, order, done=None):
    """Return a route's latency (inf if it breaks a limit) and length. `done` gets its times."""
    start, time = case.fleet[vehicle]
    here, total, length, broken = start, 0, 0, False
    for stop in order:
        node = case.storm.node[stop] if case.storm else stop
        length += case.distance[here][node]
        opens = max(case.release.get(stop, 0), case.tw_early.get(stop, 0))
        time = max(time + case.distance[here][node], opens)
        broken |= passes(time, case.tw_late.get(stop, math.inf))
        broken |= not set(case.skills.get(stop, ())) <= set(case.vehicle_skills.get(vehicle, ()))
        time += case.service[stop]
        total += case.weight[stop] * time if time < math.inf else math.inf
        here = node
        if done is not None:
            done[stop] = time
    end = case.ends[vehicle] if case.ends else None
    if order and (case.closed or end is not None):
        way = case.distance[here][start if end is None else end]
        time, length = time + way, length + way
        total += time if case.closed or time == math.inf else 0
    load = sum(case.demand.get(stop, 0) for stop in order)
    broken |= passes(load, case.capacity.get(vehicle, math.inf))
    broken |= bool(order) and passes(time, case.shift_end.get(vehicle, math.inf))
    return math.inf if broken else total, length


def route_latency(case, vehicle, order, done=None):
    return drive(case, vehicle, order, done)[0]


def route_objective(case, vehicle, order):
    total, length = drive(case, vehicle, order)
    return total + case.distance_cost * length if total < math.inf else total


def latency(case, routes):
    """Price routes given as the library returns them: each begins with its start."""
    assert [route[0] for route in routes] == [start for start, _ in case.fleet]
    served = Counter(stop for route in routes for stop in route[1:])
    required = [stop for stop in case.weight if case.penalty.get(stop, math.inf) == math.inf]
    assert Counter(required) <= served <= Counter(list(case.weight))
    done = {}
    total = sum(route_latency(case, v, route[1:], done) for v, route in enumerate(routes))
    if case.storm and total < math.inf:
        total += sum(case.storm.customers[v] * on for v, on in restored(case.storm, done).items())
    return total


def distance(case, routes):
    return sum(drive(case, vehicle, route[1:])[1] for vehicle, route in enumerate(routes))


def objective(case, routes):
    """Latency, the cost of distance and the penalties; inf if the routes break a limit."""
    if (total := latency(case, routes)) == math.inf:
        return total
    served = {stop for route in routes for stop in route[1:]}
    penalties = sum(case.penalty[stop] for stop in case.weight if stop not in served)
    return total + case.distance_cost * distance(case, routes) + penalties


def without_stops(case, stops):
    return replace(case, weight={s: w for s, w in case.weight.items() if s not in stops})


def restored(storm, done):
    """When each customer who was off is back on: the least over paths of their latest repair."""
    arcs = [(u, v) for u, v, _ in storm.edges]
    arcs += [] if storm.directed else [(v, u) for u, v in arcs]
    on = [done.get(v, -1) if v in storm.sources else math.inf for v in range(len(storm.customers))]
    for _, (u, v) in product(on[1:], arcs):
        on[v] = min(on[v], max(on[u], done.get(v, -1), done.get((u, v), -1), done.get((v, u), -1)))
    return {v: time for v, time in enumerate(on) if storm.customers[v] and time >= 0}


def plans(case):
    """Yield every list of routes that serves each stop once."""
    stops, starts = list(case.weight), [start for start, _ in case.fleet]
    for order in permutations(stops):
        for cuts in combinations_with_replacement(range(len(stops) + 1), len(starts) - 1):
            shares = pairwise((0, *cuts, len(stops)))
            yield [[start, *order[a:b]] for start, (a, b) in zip(starts, shares, strict=True)]


def optimum(case):
    """Try every way to share the stops among the vehicles, and every order. inf: there is none."""
    if case.storm:  # Its cost is no sum over routes.
        return min(objective(case, routes) for routes in plans(case))
    stops, vehicles = list(case.weight), range(len(case.fleet))
    own = case.capacity, case.shift_end, case.vehicle_skills
    kinds = [
        (case.fleet[v], case.ends and case.ends[v], repr([values.get(v) for values in own]))
        for v in vehicles
    ]
    known = {}

    def best_order(vehicle, share):
        key = kinds[vehicle], share
        if key not in known:
            known[key] = min(route_objective(case, vehicle, order) for order in permutations(share))
        return known[key]

    def cost(owners):
        owned = list(zip(stops, owners, strict=True))
        shares = [tuple(stop for stop, owner in owned if owner == v) for v in vehicles]
        penalties = sum(case.penalty[stop] for stop, owner in owned if owner is None)
        return sum(best_order(vehicle, share) for vehicle, share in enumerate(shares)) + penalties

    choices = [[*vehicles, None] if stop in case.penalty else vehicles for stop in stops]
    return min(cost(owners) for owners in product(*choices))


def cheapest_strolls(distance, nodes, root=0):
    """For each set of `nodes`, the shortest path from the root through exactly that set."""
    best = {}
    for count in range(len(nodes) + 1):
        for order in permutations(nodes, count):
            length = sum(distance[u][v] for u, v in pairwise((root, *order)))
            best[frozenset(order)] = min(best.get(frozenset(order), math.inf), length)
    return best


def cheapest_collections(distance, nodes, root=0):
    """For each set of `nodes`, the least total length of rooted paths that share it out."""
    best = cheapest_strolls(distance, nodes, root)
    for whole in sorted(best, key=len):
        best[whole] = min(best[part] + best[whole - part] for part in best if part <= whole)
    return best
