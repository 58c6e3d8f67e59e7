"""Slow, obvious answers in plain Python. Nothing here shares code with the library."""

import math
from collections import Counter
from dataclasses import dataclass, field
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
    ends: list | None = None  # Where each vehicle goes last; the way counts only if closed.
    release: dict = field(default_factory=dict)  # No service begins before this.
    storm: Storm | None = None  # With it, `weight` only lists the spots, at 0.


def shortest_paths(size, edges, directed=False):
    distance = [[0 if u == v else math.inf for v in range(size)] for u in range(size)]
    for u, v, length in edges:
        distance[u][v] = min(distance[u][v], length)
        if not directed:
            distance[v][u] = distance[u][v]
    for via, u, v in product(range(size), repeat=3):
        distance[u][v] = min(distance[u][v], distance[u][via] + distance[via][v])
    return distance


def route_latency(case, vehicle, order, done=None):
    """Price one route, and record in `done` when each service ends."""
    start, time = case.fleet[vehicle]
    here, total = start, 0
    for stop in order:
        node = case.storm.node[stop] if case.storm else stop
        time = max(time + case.distance[here][node], case.release.get(stop, 0)) + case.service[stop]
        total += case.weight[stop] * time if time < math.inf else math.inf
        here = node
        if done is not None:
            done[stop] = time
    if order and (case.closed or case.ends):
        time += case.distance[here][case.ends[vehicle] if case.ends else start]
        total += time if case.closed or time == math.inf else 0
    return total


def latency(case, routes):
    """Price routes given as the library returns them: each begins with its start."""
    assert [route[0] for route in routes] == [start for start, _ in case.fleet]
    assert Counter(stop for route in routes for stop in route[1:]) == Counter(list(case.weight))
    done = {}
    total = sum(route_latency(case, v, route[1:], done) for v, route in enumerate(routes))
    if case.storm and total < math.inf:
        total += sum(case.storm.customers[v] * on for v, on in restored(case.storm, done).items())
    return total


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
    """Try every way to share the stops among the vehicles, and every order."""
    if case.storm:  # Its cost is no sum over routes.
        return min(latency(case, routes) for routes in plans(case))
    stops, vehicles = list(case.weight), range(len(case.fleet))
    known = {}

    def best_order(vehicle, share):
        key = case.fleet[vehicle], case.ends and case.ends[vehicle], share
        if key not in known:
            known[key] = min(route_latency(case, vehicle, order) for order in permutations(share))
        return known[key]

    def cost(owners):
        owned = list(zip(stops, owners, strict=True))
        shares = [tuple(stop for stop, owner in owned if owner == v) for v in vehicles]
        return sum(best_order(vehicle, share) for vehicle, share in enumerate(shares))

    return min(cost(owners) for owners in product(vehicles, repeat=len(stops)))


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
