"""Among plans of equal cost, find one that is close to the plan in hand.

A plan is closer if fewer planned stops change their vehicle and, that being equal, fewer are out of
turn. Changes are undone for as long as that costs nothing, within a counted number of trials.
"""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import TypeAlias

import numpy as np

from _minlatency.arrays import Ints
from mlp.core import pricing
from mlp.core.problem import Problem, Routes
from mlp.replanning.rest import Rest

Plan: TypeAlias = list[list[int]]  # Each vehicle's further stops.

_ROUTES_PRICED = 3000  # By all trials together.
_STOPS_LIKE_A_ROUTE = 20  # So many stops take as long to price as a further route does.
_TABLE_WORK = 0.1
_TRIALS_WITHOUT_TABLE = 8
_SAME_COST = 1e-12  # Equal sums of floats differ by less than this share.


def steadied(rest: Rest, problem: Problem, found: Routes) -> Routes:
    """Return further stops that cost no more than `found` does in `problem`, the rest's."""
    planned, plan = ([route.tolist() for route in routes] for routes in (rest.planned, found))
    owner = {stop: vehicle for vehicle, route in enumerate(planned) for stop in route}
    turn = {stop: position for route in planned for position, stop in enumerate(route)}

    def cost(plan: Plan) -> float:
        return pricing.objective(problem, rest.to_rest(_arrays(plan)))

    def changes(plan: Plan) -> tuple[int, int]:
        stay = [[turn[s] for s in route if owner.get(s) == v] for v, route in enumerate(plan)]
        return len(owner) - sum(map(len, stay)), sum(a > b for r in stay for a, b in pairwise(r))

    if changes(plan) == (0, 0):
        return found
    trials, least = _trial_count(problem), cost(plan)
    slack = 1 if problem.integral else 1 + _SAME_COST
    kind = np.full(len(plan), -1)
    kind[rest.on_duty] = problem.vehicle_kind
    while (present := changes(plan)) > (0, 0):
        for other in islice(_closer_plans(plan, planned, owner, turn, kind), trials):
            trials -= 1
            if changes(other) < present and (price := cost(other)) <= least * slack:
                plan, least = other, min(least, price)
                break
        else:
            break
    return _arrays(plan)


def _arrays(plan: Plan) -> Routes:
    return [np.array(route, np.int64) for route in plan]


def _trial_count(problem: Problem) -> int:
    if problem.network.table_work(len(problem.node)) > _TABLE_WORK:
        return _TRIALS_WITHOUT_TABLE
    problem.matrix  # noqa: B018  Once it is built, pricing reads its legs there.
    size = problem.vehicle_count + problem.stop_count // _STOPS_LIKE_A_ROUTE
    return max(_ROUTES_PRICED // size, _TRIALS_WITHOUT_TABLE)


def _closer_plans(
    plan: Plan, planned: Plan, owner: dict[int, int], turn: dict[int, int], kind: Ints
) -> Iterator[Plan]:
    """Yield plans that may be closer, the likeliest first. Vehicles off duty are of kind -1."""
    new = [(v, p, s) for v, route in enumerate(plan) for p, s in enumerate(route) if s not in owner]
    as_planned = [list(route) for route in planned]
    for vehicle, position, stop in new:
        as_planned[vehicle].insert(position, stop)
    yield as_planned
    yield _dealt_anew(plan, owner, kind)
    for vehicle, route in enumerate(plan):
        stay = [position for position, stop in enumerate(route) if owner.get(stop) == vehicle]
        for first, second in pairwise(stay):
            if turn[route[first]] > turn[route[second]]:
                yield _with(plan, {vehicle: _in_turn(route, stay, turn)})
                yield _with(plan, {vehicle: _in_turn(route, [first, second], turn)})
    for vehicle, route in enumerate(plan):
        for position, stop in enumerate(route):
            if owner.get(stop, vehicle) != vehicle:
                yield from _handed_back(plan, vehicle, position, owner[stop])
    if len(new) < _STOPS_LIKE_A_ROUTE:
        yield from _insertions(planned, [stop for *_, stop in new], np.flatnonzero(kind >= 0))


def _with(plan: Plan, routes: dict[int, list[int]]) -> Plan:
    return [routes.get(vehicle, route) for vehicle, route in enumerate(plan)]


def _dealt_anew(plan: Plan, owner: dict[int, int], kind: Ints) -> Plan:
    """Deal out the routes of vehicles that are alike, so that most stops keep their vehicle."""
    from scipy.optimize import linear_sum_assignment

    concerned = sorted({*owner.values(), *(v for v, route in enumerate(plan) if route)})
    column = {vehicle: index for index, vehicle in enumerate(concerned)}
    kept = np.where(kind[concerned][:, None] == kind[concerned], 0, -np.inf)
    for row, vehicle in enumerate(concerned):
        for stop in filter(owner.__contains__, plan[vehicle]):
            kept[row, column[owner[stop]]] += 1
    pairs = zip(*linear_sum_assignment(kept, maximize=True), strict=True)
    return _with(plan, {concerned[taker]: plan[concerned[giver]] for giver, taker in pairs})


def _in_turn(route: list[int], positions: list[int], turn: dict[int, int]) -> list[int]:
    """Put the stops at these positions into their planned order."""
    stops = sorted((route[position] for position in positions), key=turn.__getitem__)
    placed = dict(zip(positions, stops, strict=True))
    return [placed.get(position, stop) for position, stop in enumerate(route)]


def _handed_back(plan: Plan, giver: int, position: int, taker: int) -> Iterator[Plan]:
    """Move a stop to another route: with all after it, alone, or in exchange for one."""
    head, (stop, *tail), other = plan[giver][:position], plan[giver][position:], plan[taker]
    for cut in range(len(other) + 1):
        before, after = other[:cut], other[cut:]
        yield _with(plan, {giver: head + after, taker: [*before, stop, *tail]})
        yield _with(plan, {giver: head + tail, taker: [*before, stop, *after]})
        if after:
            yield _with(plan, {giver: [*head, after[0], *tail], taker: [*before, stop, *after[1:]]})


def _insertions(plan: Plan, stops: list[int], vehicles: Ints) -> Iterator[Plan]:
    """Yield every way to add the stops to the plan."""
    if not stops:
        yield plan
        return
    for vehicle in vehicles.tolist():
        route = plan[vehicle]
        for cut in range(len(route) + 1):
            longer = _with(plan, {vehicle: [*route[:cut], stops[0], *route[cut:]]})
            yield from _insertions(longer, stops[1:], vehicles)
