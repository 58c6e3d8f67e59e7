"""Inputs for the search, and ways to run it without `mlp.solve`."""

import math
from itertools import pairwise, permutations

import numpy as np
from hypothesis import strategies as st

from mlp.core.tasks import Best
from mlp.search.construct.first_routes import first_routes
from mlp.search.iterated import search_task
from tests.brute_force import Case, shortest_paths
from tests.cases import SMALL, cases


def started(problem, routes=None):
    best = Best(problem)
    assert best.offer(first_routes(problem) if routes is None else routes)
    return best


def spend(task, work):
    for cost in task:
        assert cost >= 0
        work -= cost
        if work <= 0:
            break


def searched(problem, work, seed=0, routes=None):
    best = started(problem, routes)
    spend(search_task(problem, best, seed, lambda done: min(1.0, done / work)), work)
    return best


@st.composite
def sparse_cases(draw, max_nodes=7):
    """A case with one-way streets, separate parts or forbidden legs; often infeasible."""
    size = draw(st.integers(2, max_nodes))
    nodes, kind = st.integers(0, size - 1), draw(st.sampled_from(["digraph", "graph", "matrix"]))
    arcs = st.tuples(nodes, nodes, SMALL)
    edges = [(draw(st.integers(0, v - 1)), v, draw(SMALL)) for v in range(1, size)]
    edges += draw(st.lists(arcs, max_size=size * (3 if kind == "matrix" else 1)))
    if kind == "graph":
        edges = [edge for edge in edges if draw(SMALL)] + [(v, v, 1) for v in range(size)]
    distance = shortest_paths(size, edges, directed=kind != "graph")
    if kind == "matrix":
        distance = [[0 if u == v else math.inf for v in range(size)] for u in range(size)]
        symmetric = draw(st.booleans())
        for u, v, length in edges:
            distance[u][v] = length * (u != v)
            distance[v][u] = distance[u][v] if symmetric else distance[v][u]
    fleet = draw(st.lists(st.tuples(st.just(0) | nodes, SMALL), min_size=1, max_size=3))
    closed = draw(st.booleans())
    walk = shortest_paths(size, edges, directed=kind != "graph")
    stops = [
        stop
        for stop in range(1, size)
        if any(walk[home][stop] + (closed and walk[stop][home]) < math.inf for home, _ in fleet)
    ]
    weight, service = ({stop: draw(SMALL) for stop in stops} for _ in range(2))
    graph = None if kind == "matrix" else edges
    return Case(distance, weight, service, fleet, closed, graph, kind == "digraph")


@st.composite
def shuffled_routes(draw, case):
    """Any routes through a case's stops, as sites."""
    routes = [[] for _ in case.fleet]
    for site in draw(st.permutations(range(1, len(case.weight) + 1))):
        routes[draw(st.integers(0, len(routes) - 1))].append(site)
    return [np.array(route, np.int64) for route in routes]


@st.composite
def cases_with_routes(draw):
    """A case with stops and feasible routes. Some of the legs that they leave out are forbidden."""
    case = draw(cases(own_starts=True).filter(lambda case: case.weight))
    routes = draw(shuffled_routes(case))
    if case.edges is None and draw(st.booleans()):
        stops, used = [None, *case.weight], set()
        for (start, _), route in zip(case.fleet, routes, strict=True):
            used.update(pairwise([start, *(stops[site] for site in route), start]))
        for u, v in permutations(range(len(case.distance)), 2):
            if (u, v) not in used and not draw(st.integers(0, 3)):
                case.distance[u][v] = math.inf
    return case, routes
