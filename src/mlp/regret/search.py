"""Take routes away one at a time, and make room for their stops by ruin and recreate.

The moves follow Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle
Routing Problems". A stop that fits nowhere is *absent*, at a price that rises while it is.
"""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, as_ints
from _minlatency.jit import borrowing_kernel
from mlp.core.problem import Routes
from mlp.core.random import RandomState, draw, draw_exponential, draw_uniform, new_random_state
from mlp.core.tasks import Task
from mlp.regret.problem import RegretProblem
from mlp.rooted_paths.shortest import nearest_columns

_ABSENT = -1
_MOST_STRINGS = 4
_LONGEST_STRING = 10
_NEIGHBOURS = 40
_BLINK = 0.03  # The chance that an insertion overlooks a better position.
_FIRST_PRICE = 0.3  # Prices and the temperature are in units of the regret limit.
_PRICE_RISE = 0.01
_TEMPERATURE = 0.08
_STEPS_PER_SLICE = 2_000_000
_STEPS_PER_PASS = 30  # A pass over a plan takes these, and one for each node.
_OTHER_PASSES = 3  # Besides one for each insertion: to ruin, to price and to copy.
_SETUP_STEPS_PER_SITE = 100
_WORK_PER_STEP = 2.5e-9


class _Plan(NamedTuple):
    """Routes as linked lists. Node 0 ends each, and the nodes after the stops start one each."""

    after: Ints
    before: Ints
    start: Ints  # The node that starts a node's route, or _ABSENT.
    late: Floats  # The regret on arrival.
    worst: Floats  # The greatest regret from here to the end of the route.


class _Search(NamedTuple):
    """The input, the plan that was last accepted, and the one on trial."""

    regret: Floats
    into: Floats  # Its transpose.
    neighbours: Ints  # For each site, the nearest stops.
    limit: float
    price: Floats
    kept: _Plan
    trial: _Plan
    absent: Ints  # Room to list the absent stops ...
    urgency: Floats  # ... and to rank them.
    random: RandomState


class FleetMinimisation:
    """A search for ever fewer routes, which can be resumed. `routes` is always feasible."""

    def __init__(
        self, problem: RegretProblem, routes: Routes, generator: np.random.Generator
    ) -> None:
        self.routes = routes
        self._problem, self._generator = problem, generator
        self._into = np.ascontiguousarray(problem.regret.T)
        count = min(_NEIGHBOURS, problem.stop_count)
        self._neighbours = as_ints(1 + nearest_columns(problem.cost[:, 1:], count))

    def run(self) -> Task:
        """Take away the route of fewest stops and search until none is absent, again and again."""
        size = len(self._into)
        while len(self.routes) > 1:
            search, all_served = self._without_a_route(), False
            while not all_served:
                steps = _anneal(search, _STEPS_PER_SLICE)
                all_served = _ABSENT not in search.kept.start[1:]
                if all_served:
                    self.routes = _routes_of(search.kept, size)
                yield _WORK_PER_STEP * (steps + _SETUP_STEPS_PER_SITE * size)

    def _without_a_route(self) -> _Search:
        problem, size = self._problem, len(self._into)
        routes = sorted(self.routes, key=len)[1:]
        search = _Search(
            problem.regret,
            self._into,
            self._neighbours,
            float(problem.limit),
            np.full(size, _FIRST_PRICE),
            _empty_plan(size + len(routes)),
            _empty_plan(size + len(routes)),
            np.empty(size, np.int64),
            np.empty(size),
            new_random_state(self._generator),
        )
        for start, route in enumerate(routes, size):
            search.trial.after[np.append(start, route[:-1])] = route
            _retime(search, start)
        _copy(search.trial, search.kept)
        return search


def _empty_plan(nodes: int) -> _Plan:
    after, before = np.zeros((2, nodes), np.int64)
    return _Plan(after, before, np.full(nodes, _ABSENT), np.zeros(nodes), np.zeros(nodes))


def _routes_of(plan: _Plan, size: int) -> Routes:
    after, routes = plan.after.tolist(), []
    for node in range(size, len(after)):
        route = []
        while node := after[node]:
            route.append(node)
        if route:
            routes.append(np.array(route, np.int64))
    return routes


@borrowing_kernel
def _anneal(search: _Search, most_steps: int) -> int:
    """Ruin and recreate until no stop is absent or the steps are used up; return those taken."""
    kept, trial = search.kept, search.trial
    steps = 0
    while steps < most_steps:
        _ruin(search)
        insertions = _recreate(search)
        steps += (insertions + _OTHER_PASSES) * (len(kept.after) + _STEPS_PER_PASS)

        for stop in range(1, len(search.price)):
            if kept.start[stop] == _ABSENT:
                search.price[stop] += _PRICE_RISE
        kept_cost, _ = _cost(search, kept)
        trial_cost, absent = _cost(search, trial)
        if not absent:
            _copy(trial, kept)
            break
        if trial_cost <= kept_cost + _TEMPERATURE * draw_exponential(search.random):
            _copy(trial, kept)
        else:
            _copy(kept, trial)
    return steps


@borrowing_kernel
def _cost(search: _Search, plan: _Plan) -> tuple[float, int]:
    """Add the prices of the absent stops to the routes' final regrets; count those stops too."""
    prices, regrets, absent = 0.0, 0.0, 0
    for stop in range(1, len(search.price)):
        if plan.start[stop] == _ABSENT:
            prices += search.price[stop]
            absent += 1
        elif plan.after[stop] == 0:
            regrets += plan.late[stop]
    return prices + regrets / (search.limit if search.limit > 0 else 1.0), absent


@borrowing_kernel
def _ruin(search: _Search) -> None:
    """Remove a string of stops from each of a few routes near one stop."""
    plan, random, size = search.trial, search.random, len(search.price)
    centre = 1 + draw(random, size - 1)
    if draw_uniform(random) < 0.5:  # Centre on an absent stop.
        while plan.start[centre] != _ABSENT:
            centre = 1 + centre % (size - 1)
    strings = 1 + draw(random, _MOST_STRINGS)
    longest = 1 + draw_uniform(random) * _LONGEST_STRING
    ruined, count = search.absent, 0  # Its room is free until `_recreate`.
    for stop in search.neighbours[centre]:
        start = plan.start[stop]
        passed_over = start == _ABSENT
        for earlier in range(count):
            passed_over |= ruined[earlier] == start
        if passed_over:
            continue
        length = 1 + int(draw_uniform(random) * longest)
        for _ in range(draw(random, length)):  # Step back to where the string begins.
            if plan.before[stop] != start:
                stop = plan.before[stop]
        previous = plan.before[stop]
        while length and stop:
            plan.start[stop] = _ABSENT
            stop, length = plan.after[stop], length - 1
        plan.after[previous] = stop
        _retime(search, start)
        ruined[count] = start
        count += 1
        if count == strings:
            break


@borrowing_kernel
def _recreate(search: _Search) -> int:
    """Offer each absent stop its cheapest position, at random or dearest first; count them."""
    absent, urgency, count = search.absent, search.urgency, 0
    by_price = draw_uniform(search.random) < 0.5
    for stop in range(1, len(search.price)):
        if search.trial.start[stop] == _ABSENT:
            key = draw_uniform(search.random) * (search.price[stop] if by_price else 1.0)
            rank = count
            while rank and urgency[rank - 1] < key:
                absent[rank], urgency[rank] = absent[rank - 1], urgency[rank - 1]
                rank -= 1
            absent[rank], urgency[rank] = stop, key
            count += 1
    for rank in range(count):
        _insert(search, absent[rank])
    return count


@borrowing_kernel
def _insert(search: _Search, stop: int) -> None:
    plan, size = search.trial, len(search.price)
    into, out_of = search.into[stop], search.regret[stop]
    least, chosen = math.inf, 0
    for node in range(1, len(plan.after)):
        arrival = plan.late[node] + into[node] if node < size else 0.0
        if arrival > search.limit or plan.start[node] == _ABSENT:
            continue
        following = plan.after[node]
        if following:
            added = arrival + out_of[following] - plan.late[following]
            if plan.worst[following] + added > search.limit:
                continue
        else:
            added = arrival - plan.late[node]
        if added < least and draw_uniform(search.random) > _BLINK:
            least, chosen = added, node
    if chosen:
        plan.after[stop], plan.after[chosen] = plan.after[chosen], stop
        _retime(search, plan.start[chosen])


@borrowing_kernel
def _retime(search: _Search, start: int) -> None:
    """Recompute a route by its links. Off a metric a removal can make a stop late, so absent."""
    plan, node = search.trial, start
    plan.start[start] = start
    while plan.after[node]:
        stop = plan.after[node]
        late = plan.late[node] + search.regret[node, stop] if node != start else 0.0
        if late > search.limit:
            plan.start[stop], plan.after[node] = _ABSENT, plan.after[stop]
        else:
            plan.start[stop], plan.before[stop], plan.late[stop] = start, node, late
            node = stop
    worst = -math.inf
    while node != start:
        worst = plan.worst[node] = max(worst, plan.late[node])
        node = plan.before[node]


@borrowing_kernel
def _copy(source: _Plan, target: _Plan) -> None:
    for node in range(len(source.after)):
        target.after[node], target.before[node] = source.after[node], source.before[node]
        target.start[node] = source.start[node]
        target.late[node], target.worst[node] = source.late[node], source.worst[node]
