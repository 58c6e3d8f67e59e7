"""Take routes away one at a time, and make room for their stops by ruin and repair.

The moves follow Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle
Routing Problems". A stop that fits nowhere waits, at a price that rises for as long as it does.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, as_ints
from _minlatency.jit import borrowing_kernel
from mlp.core.problem import Routes
from mlp.core.random import RandomState, draw, new_random_state
from mlp.regret.rides import Rides

_WAITING = -1
_MOST_STRINGS = 4
_LONGEST_STRING = 10
_NEIGHBOURS = 40
_BLINK = 0.03  # The chance that an insertion overlooks a better place.
_FIRST_PRICE = 0.3  # Prices and the temperature are in units of the regret limit.
_PRICE_RISE = 0.01
_TEMPERATURE = 0.08
_GRAIN = 2**30
_STEPS_PER_SLICE = 2_000_000
_WORK_PER_STEP = 2.5e-9


class _Plan(NamedTuple):
    """Routes as linked lists. Node 0 ends each, and the nodes after the stops start one each."""

    after: Ints
    before: Ints
    start: Ints  # The node that starts a node's route, or _WAITING.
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
    waiting: Ints  # Room to list the waiting stops ...
    urgency: Floats  # ... and to rank them.
    dice: RandomState


class Thinning:
    """A search for ever fewer routes, which can be resumed. `routes` is always feasible."""

    def __init__(self, rides: Rides, routes: Routes, generator: np.random.Generator) -> None:
        self.routes = routes
        self._rides, self._generator = rides, generator
        self._into = np.ascontiguousarray(rides.regret.T)
        distances = rides.cost[:, 1:]
        count = min(_NEIGHBOURS, rides.stop_count)
        nearest = np.argpartition(distances, count - 1)[:, :count]
        order = np.argsort(np.take_along_axis(distances, nearest, 1), kind="stable")
        self._neighbours = as_ints(1 + np.take_along_axis(nearest, order, 1))

    def run(self) -> Iterator[float]:
        """Yield the work of each slice, until one route is left."""
        while len(self.routes) > 1:
            search = self._without_a_route()
            while True:
                steps = _ruin_and_repair(search, _STEPS_PER_SLICE)
                if solved := _WAITING not in search.kept.start[1:]:
                    self.routes = _routes_of(search.kept, len(self._into))
                yield _WORK_PER_STEP * (steps + 100 * len(self._into))
                if solved:
                    break

    def _without_a_route(self) -> _Search:
        rides, size = self._rides, len(self._into)
        routes = sorted(self.routes, key=len)[1:]
        search = _Search(
            rides.regret,
            self._into,
            self._neighbours,
            float(rides.limit),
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
    return _Plan(after, before, np.full(nodes, _WAITING), np.zeros(nodes), np.zeros(nodes))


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
def _ruin_and_repair(search: _Search, most_steps: int) -> int:
    """Anneal until no stop waits or the steps are used up; return the steps taken."""
    kept, trial, size = search.kept, search.trial, len(search.price)
    unit = search.limit if search.limit > 0 else 1.0
    steps = 0
    while steps < most_steps:
        _ruin(search)
        steps += (_repair(search) + 3) * (len(kept.after) + 30)
        change, waiting = 0.0, 0
        for stop in range(1, size):
            if kept.start[stop] == _WAITING:
                search.price[stop] += _PRICE_RISE
                change -= search.price[stop]
            elif kept.after[stop] == 0:
                change -= kept.late[stop] / unit
            if trial.start[stop] == _WAITING:
                change += search.price[stop]
                waiting += 1
            elif trial.after[stop] == 0:
                change += trial.late[stop] / unit
        if waiting and change > -_TEMPERATURE * math.log(_uniform(search.dice)):
            _copy(kept, trial)
            continue
        _copy(trial, kept)
        if not waiting:
            break
    return steps


@borrowing_kernel
def _ruin(search: _Search) -> None:
    """Remove a string of stops from each of a few routes near one stop."""
    plan, dice, size = search.trial, search.dice, len(search.price)
    centre = 1 + int(_uniform(dice) * (size - 1))
    if _uniform(dice) < 0.5:
        while plan.start[centre] != _WAITING:
            centre = 1 + centre % (size - 1)
    strings = 1 + int(_uniform(dice) * _MOST_STRINGS)
    longest = 1 + _uniform(dice) * _LONGEST_STRING
    ruined, count = search.waiting, 0
    for stop in search.neighbours[centre]:
        start = plan.start[stop]
        passed_over = start == _WAITING
        for earlier in range(count):
            passed_over |= ruined[earlier] == start
        if passed_over:
            continue
        length = 1 + int(_uniform(dice) * longest)
        for _ in range(int(_uniform(dice) * length)):
            if plan.before[stop] != start:
                stop = plan.before[stop]
        previous = plan.before[stop]
        while length and stop:
            plan.start[stop] = _WAITING
            stop, length = plan.after[stop], length - 1
        plan.after[previous] = stop
        _retime(search, start)
        ruined[count] = start
        count += 1
        if count == strings:
            break


@borrowing_kernel
def _repair(search: _Search) -> int:
    """Offer each waiting stop its cheapest place, at random or dearest first; count them."""
    waiting, urgency, count = search.waiting, search.urgency, 0
    by_price = _uniform(search.dice) < 0.5
    for stop in range(1, len(search.price)):
        if search.trial.start[stop] == _WAITING:
            key = _uniform(search.dice) * (search.price[stop] if by_price else 1.0)
            place = count
            while place and urgency[place - 1] < key:
                waiting[place], urgency[place] = waiting[place - 1], urgency[place - 1]
                place -= 1
            waiting[place], urgency[place] = stop, key
            count += 1
    for rank in range(count):
        _insert(search, waiting[rank])
    return count


@borrowing_kernel
def _insert(search: _Search, stop: int) -> None:
    plan, size = search.trial, len(search.price)
    into, out_of = search.into[stop], search.regret[stop]
    least, chosen = math.inf, 0
    for node in range(1, len(plan.after)):
        arrival = plan.late[node] + into[node] if node < size else 0.0
        if arrival > search.limit or plan.start[node] == _WAITING:
            continue
        following = plan.after[node]
        if following:
            added = arrival + out_of[following] - plan.late[following]
            if plan.worst[following] + added > search.limit:
                continue
        else:
            added = arrival - plan.late[node]
        if added < least and _uniform(search.dice) > _BLINK:
            least, chosen = added, node
    if chosen:
        plan.after[stop], plan.after[chosen] = plan.after[chosen], stop
        _retime(search, plan.start[chosen])


@borrowing_kernel
def _retime(search: _Search, start: int) -> None:
    """Recompute a route from its links. Off a metric a removal can make a stop late: it waits."""
    plan, node = search.trial, start
    plan.start[start] = start
    while plan.after[node]:
        stop = plan.after[node]
        late = plan.late[node] + search.regret[node, stop] if node != start else 0.0
        if late > search.limit:
            plan.start[stop], plan.after[node] = _WAITING, plan.after[stop]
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


@borrowing_kernel
def _uniform(dice: RandomState) -> float:
    """Return a number strictly between 0 and 1."""
    return (draw(dice, _GRAIN) + 0.5) / _GRAIN
