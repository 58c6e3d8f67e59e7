"""Quick, feasible first routes, from nothing or from routes that leave stops out."""

import math

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, as_floats, as_ints
from mlp.core import pricing
from mlp.core.problem import Problem, Routes
from mlp.networks.graph import GraphNetwork
from mlp.networks.points import PointNetwork
from mlp.search.construct.greedy import greedy_by_boxes, greedy_by_rows, split_by_vehicle
from mlp.search.sizes import affords_table


def first_routes(problem: Problem, partial: Routes | None = None) -> Routes:
    """Return feasible routes that keep the order of `partial` wherever that is feasible.

    Raises `InfeasibleError` if there are none or, on a large matrix with forbidden legs, if none
    were found. The result depends on the input alone.
    """
    served = np.zeros(len(problem.node), bool)
    if partial is not None:
        served[np.concatenate(partial)] = True
    missing = problem.stops[~served[problem.stops]]
    if not problem.stop_count:
        return [missing.copy() for _ in problem.start]
    if partial is None or not served.any():
        routes = _fresh_routes(problem)
    elif not len(missing):
        routes = partial
    elif affords_table(problem):
        routes = _insert_cheapest(problem, partial, missing)
    else:
        routes = _append_fresh(problem, partial, served)
    return _made_feasible(problem, routes)


def _fresh_routes(problem: Problem) -> Routes:
    network = problem.network
    if isinstance(network, GraphNetwork) and not affords_table(problem):
        from mlp.search.construct.spanning import spanning_tree_routes

        return spanning_tree_routes(problem, network)
    if affords_table(problem):
        return greedy_by_rows(problem, problem.matrix)
    if isinstance(network, PointNetwork):
        return greedy_by_boxes(problem, network)
    return greedy_by_rows(problem, None)


def _made_feasible(problem: Problem, routes: Routes) -> Routes:
    network = problem.network
    if isinstance(network, PointNetwork):
        return routes
    is_graph = isinstance(network, GraphNetwork)
    if is_graph and network.symmetric and not problem.start.any():
        return routes
    # On a large graph, pricing infeasible routes would search all of it for each bad leg.
    if (affords_table(problem) or not is_graph) and pricing.objective(problem, routes) < math.inf:
        return routes
    if is_graph:
        from mlp.search.construct.dead_ends import arrange_by_district

        return arrange_by_district(problem, routes)
    from mlp.search.construct.forbidden_legs import avoid_forbidden_legs

    return avoid_forbidden_legs(problem, routes)


def _insert_cheapest(problem: Problem, partial: Routes, missing: Ints) -> Routes:
    """Insert the missing stops one by one, each where it adds the least latency."""
    table, count = problem.matrix, problem.vehicle_count
    # One entry for each place after which a stop can go: a start or a stop.
    site = np.concatenate(
        [[start, *route] for start, route in zip(problem.start, partial, strict=True)]
    )
    owner = np.repeat(np.arange(count), [len(route) + 1 for route in partial])
    for stop in missing[np.argsort(table[0, missing], kind="stable")].tolist():
        first = np.searchsorted(owner, np.arange(count))
        last = np.append(first[1:], len(site)) - 1
        following = np.roll(site, -1)
        following[last] = problem.start
        arrive, leave, direct = table[site, stop], table[stop, following], table[site, following]
        if not problem.returns:
            leave[last] = direct[last] = 0.0
        forbidden = np.isinf(arrive) * 1 + np.isinf(leave) - np.isinf(direct)
        arrive, leave, direct = _finite(arrive), _finite(leave), _finite(direct)
        arrive += problem.service[stop]
        clock = np.cumsum(np.roll(direct, 1) + problem.service[site])
        clock += (problem.available - clock[first])[owner]
        passed = np.cumsum(problem.weight[site])
        waiting = passed[last][owner] - passed + problem.return_weight
        cost = problem.weight[stop] * (clock + arrive) + waiting * (arrive + leave - direct)
        cost[first] += problem.return_weight * problem.available * (first == last)
        after = int(np.where(forbidden == forbidden.min(), cost, np.inf).argmin())
        site, owner = np.insert(site, after + 1, stop), np.insert(owner, after + 1, owner[after])
    return [route[1:] for route in split_by_vehicle(site, owner, count)]


def _finite(lengths: Floats) -> Floats:
    return as_floats(np.where(np.isinf(lengths), 0.0, lengths))


def _append_fresh(problem: Problem, partial: Routes, served: Bools) -> Routes:
    """Follow each partial route by the missing stops that fresh routes give its vehicle."""
    fresh = _fresh_routes(problem)
    return [
        as_ints(np.append(given, route[~served[route]]))
        for given, route in zip(partial, fresh, strict=True)
    ]
